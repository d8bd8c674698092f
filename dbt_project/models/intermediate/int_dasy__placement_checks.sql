{{ config(materialized='dasy_check') }}

with parcels as (
    select * from {{ ref('int_dasy__placed_parcels') }}
),

blocks as (
    select * from {{ ref('stg_dasy__blocks') }}
),

extents as (
    select * from {{ ref('stg_dasy__extents') }}
),

by_block as (
    select
        block_key,
        count(*) as parcels
    from parcels
    group by block_key
),

coverage as (
    select
        sum(by_block.parcels) as parcels,
        coalesce(sum(by_block.parcels) filter (where by_block.block_key is not null), 0) as placed,
        count(*) filter (where blocks.population > 0) as peopled,
        count(by_block.block_key) filter (where blocks.population > 0) as reached
    from by_block
    full join blocks on by_block.block_key = blocks.block_key
)

-- A county's parcels in a state's blocks, or the reverse, fail only one of the two tests.
select
    'input' as kind,
    format(
        'Only %s of %s parcels are in a block. %s If a CRS is wrong, load that file again with '
        || '--crs. If the parcels carry a block_id, it must be of the same census as the blocks.',
        placed,
        parcels,
        (select string_agg(extents.description, ' ') from extents)
    ) as message
from coverage
where placed = 0 or (placed < 0.1 * parcels and reached < 0.1 * peopled)
