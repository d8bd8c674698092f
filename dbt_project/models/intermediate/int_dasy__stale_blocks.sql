{{ config(meta={'always': true}) }}
-- A block's digest covers all that its results depend on. Where the published block has the same,
-- its parcels are neither worked out nor written again. Key 0 stands for parcels in no block.
{% set household_blocks = ref('int_dasy__household_blocks') %}

with run as (
    select * from {{ ref('stg_dasy__run') }}
),

blocks as not materialized (
    select * from {{ ref('stg_dasy__blocks') }}
),

class_counts as (
    select * from {{ ref('int_dasy__class_counts') }}
),

block_fits as (
    select * from {{ ref('int_dasy__block_fits') }}
),

households as (
    {% if dasy.dasy_chosen('method') == 'household' %}
        select * from {{ household_blocks }}
    {% else %}
        select
            0 as block_key,
            0 as digest,
            0 as factor
    {% endif %}
),

published as (
    select * from {{ source('dasy_store', 'blocks') }}
    where valid_to is null
),

salt as (
    select
        md5(row(
            run.settings - array['keep_runs', 'max_shrink', 'allow_shrink'],
            {{ dasy.dasy_model() }} - array['run_id', 'interval', 'validation', 'ols', 'batch'],
            (select own.digest from {{ source('dasy_store', 'installation') }} as own),
            (
                select array_agg(classes order by classes.class_key)
                from {{ ref('int_dasy__classes') }} as classes
            ),
            exists (select 1 from blocks where blocks.geom is not null)
        )::text) as text
    from run
),

digested as (
    select
        blocks.block_key,
        blocks.block_id,
        block_fits.fit_digest,
        block_fits.coefficients,
        block_fits.global_coefficients,
        {{ dasy.dasy_digest(
            '(select salt.text from salt), blocks.row_digest::text, blocks.is_excluded,'
            ~ ' class_counts.parcels_digest::text, block_fits.fit_digest::text,'
            ~ ' block_fits.coefficients, block_fits.global_coefficients,'
            ~ ' households.digest::text, households.factor'
        ) }} as digest
    from blocks
    inner join class_counts on blocks.block_key = class_counts.block_key
    left join block_fits on blocks.block_key = block_fits.block_key
    left join households on blocks.block_key = households.block_key
)

select
    digested.block_key,
    coalesce(digested.block_id, published.block_id) as block_id,
    digested.digest,
    digested.fit_digest,
    digested.coefficients,
    digested.global_coefficients
from digested
full join published on digested.block_id = published.block_id
where digested.digest is distinct from published.digest or {{ dasy.dasy_store() }}.is_full_refresh()
union all
values (0, null, null::bigint, null::bigint, null::double precision[], null::double precision[])
