-- In every published block, the parcels' sites and unallocated people make the census count,
-- with those who were added since. And the sites make their parcels.
with blocks as (
    select * from {{ ref('dasy__block_population') }}
    where population is not null
),

runs as (
    select * from {{ ref('dasy__runs') }}
),

parcels as (
    select * from {{ ref('dasy__parcel_population') }}
),

on_parcels as (
    select
        parcel_key,
        sum(population) as population
    from {{ ref('dasy__site_population') }}
    group by parcel_key
),

placed as (
    select
        block_id,
        sum(population) as population
    from {{ ref('dasy__site_population') }}
    where parcel_key is not null
    group by block_id
)

select blocks.block_id
from blocks
left join placed on blocks.block_id = placed.block_id
where
    (select runs.is_conserving from runs where runs.is_current)
    and (
        abs(
            coalesce(placed.population, 0) + blocks.unallocated_population
            - blocks.population - blocks.added_population
        ) <= 1e-6
    ) is not true
union
select parcels.block_id
from parcels
left join on_parcels on parcels.parcel_key = on_parcels.parcel_key
where abs(parcels.population - coalesce(on_parcels.population, 0)) > 1e-6
union all
select 'no block was tested' as block_id
where not exists (select 1 from blocks) and {{ not flags.EMPTY }}
