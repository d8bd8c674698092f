with run as (
    select * from {{ ref('stg_dasy__run') }}
),

blocks as not materialized (
    select * from {{ ref('fct_dasy__blocks') }}
),

totals as (
    select
        count(*) as blocks,
        sum(population) as population,
        sum(placed_population) as placed_population,
        sum(unallocated_population) as unallocated_population,
        1 - sum((population - fitted_population) ^ 2)
        / nullif(regr_syy(population, fitted_population), 0) as pseudo_r2
    from blocks
),

-- A census id opens with its county's five digits.
counties as (
    select
        coalesce(substring(block_id, '^([0-9]{5})[0-9]{6,10}$'), '') as county,
        sum(parcels) as parcels,
        coalesce(sum(population), 0) as people
    from blocks
    group by county
),

global_fit as (
    select * from {{ ref('int_dasy__coefficients') }}
    where fit_key = 0
),

classes as (
    select * from {{ ref('int_dasy__classes') }}
)

select
    totals.*,
    run.settings,
    global_fit.solver,
    run.settings ->> 'method' as method,
    run.settings ->> 'scheme' as scheme,
    (select count(*) from {{ ref('fct_dasy__parcels') }}) as parcels,
    array(select classes.property_class from classes order by classes.class_key) as classes,
    jsonb_build_object(
        'distance_srid', (select crs.distance_srid from {{ ref('stg_dasy__crs') }} as crs),
        'global_coefficients', (
            select jsonb_object_agg(
                classes.property_class, global_fit.coefficients[classes.class_key]
            )
            from classes
        )
    ) as fit,
    (
        select jsonb_object_agg(counties.county, to_jsonb(counties) - 'county') from counties
    ) as counties,
    run.settings ->> 'parcels' is null and exists (
        select 1 from {{ source('dasy_source', 'loads') }} as loads
        where loads.is_demo
    ) as is_demo
from totals
cross join run
cross join global_fit
