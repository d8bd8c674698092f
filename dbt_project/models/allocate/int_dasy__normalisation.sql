{{ config(materialized='ephemeral') }}
-- Equation 5: a parcel's share of its block's weight is its share of the block's people.
with parcels as (
    select * from {{ ref('int_dasy__weights') }}
),

blocks as (
    select * from {{ ref('int_dasy__block_weights') }}
),

weighted as (
    select
        parcels.*,
        blocks.block_id,
        blocks.population as block_population,
        blocks.is_excluded as is_block_excluded,
        blocks.basis,
        blocks.total_weight,
        blocks.concentration,
        case blocks.basis
            when 'model' then parcels.weight
            when 'global' then parcels.global_weight
            when 'improved' then parcels.is_improved::integer * parcels.census_part
            when 'equal'
                then case
                    when blocks.has_standing then parcels.census_part else parcels.people_part
                end
        end as used_weight
    from parcels
    left join blocks on parcels.block_number = blocks.block_number
)

select
    *,
    used_weight / total_weight as share,
    block_population * (used_weight / total_weight) as population
from weighted
