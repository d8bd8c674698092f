{{ dasy.dasy_feature('sql_fits') }}
{{ config(meta={'always': true, 'avoid': ['nestloop']}) }}
-- The published fit stays until the new one would move more than refit_share of the people, or
-- predict a total that is a tenth larger or smaller. dasy_db/numerics/drift.py judges the same way.
{% set store = dasy.dasy_store() %}
{% set share = dasy.dasy_setting('refit_share') %}

with new_fits as (
    select * from {{ ref('int_dasy__new_fits') }}
),

kept_run as (
    select * from {{ store }}.kept_run()
    where classes = array(
        select classes.property_class from {{ ref('int_dasy__classes') }} as classes
        order by classes.class_key
    ) and fit ? 'global_coefficients'
),

kept_fits as (
    select
        0 as block_number,
        {{ dasy.dasy_by_class("kept_run.fit -> 'global_coefficients'") }} as coefficients
    from kept_run
    union all
    select
        blocks.block_number,
        published.coefficients
    from {{ source('dasy_store', 'blocks') }} as published
    inner join {{ ref('stg_dasy__blocks') }} as blocks on published.block_id = blocks.block_id
    where
        published.valid_to is null
        and exists (select 1 from kept_run where kept_run.method in ('regions', 'ecosystem'))
),

compared as (
    select
        blocks.population,
        {{ store }}.compare_fits(
            blocks.parcels,
            coalesce(kept_fits.coefficients, kept_global.coefficients),
            coalesce(new_fits.coefficients, new_global.coefficients)
        ) as drift
    from {{ ref('int_dasy__class_counts') }} as blocks
    inner join kept_fits as kept_global on kept_global.block_number = 0
    inner join new_fits as new_global on new_global.block_number = 0
    left join kept_fits on blocks.block_number = kept_fits.block_number
    left join new_fits on blocks.block_number = new_fits.block_number
    where blocks.is_fitted and blocks.parcel_count > 0
    {{ dasy.dasy_fence() }}
),

verdict as (
    select
        sum(population * drift[1]) <= {{ share }} * sum(population)
        and abs(sum(drift[2] - drift[3]))
        <= greatest(0.1, {{ share }}) * greatest(sum(drift[2]), sum(drift[3])) as is_kept
    from compared
)

select * from kept_fits where (select verdict.is_kept from verdict)
union all
select * from new_fits where (select verdict.is_kept from verdict) is not true
