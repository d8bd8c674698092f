{{ config(indexes=[{'columns': ['block_key'], 'unique': true}]) }}
-- depends_on: {{ ref('int_dasy__placement_checks') }}

with parcels as (
    select * from {{ ref('int_dasy__placed_parcels') }}
),

blocks as (
    select * from {{ ref('stg_dasy__blocks') }}
),

classes as (
    select * from {{ ref('int_dasy__classes') }}
),

counted as (
    select
        block_key,
        class_key,
        count(*) as parcels
    from parcels
    group by block_key, class_key
)

select
    blocks.block_key,
    blocks.population,
    array_agg(coalesce(counted.parcels, 0)::double precision order by classes.class_key) as parcels
from blocks
cross join classes
left join counted
    on
        blocks.block_key = counted.block_key
        and classes.class_key = counted.class_key
        and classes.is_fitted
where blocks.population is not null and not blocks.is_excluded
group by blocks.block_key, blocks.population
