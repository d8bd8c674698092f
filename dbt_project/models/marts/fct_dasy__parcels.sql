-- Equation 5: a parcel's share of its block's weight is its share of the block's people.
with parcels as (
    select * from {{ ref('int_dasy__parcel_weights') }}
),

blocks as (
    select * from {{ ref('stg_dasy__blocks') }}
),

block_weights as (
    select * from {{ ref('int_dasy__block_weights') }}
),

classes as (
    select * from {{ ref('int_dasy__classes') }}
),

weighted as (
    select
        parcels.*,
        blocks.block_id,
        blocks.population as block_population,
        block_weights.total_weight,
        case block_weights.basis
            when 'model' then parcels.weight
            when 'global' then parcels.global_weight
            when 'improved' then parcels.is_improved::integer
            when 'equal' then 1
        end as used_weight,
        case
            when parcels.class_key is null then 'not_a_parcel'
            when parcels.block_key is null then 'no_block'
            when parcels.is_excluded or blocks.is_excluded then 'excluded'
            when blocks.population is null then 'unknown_population'
            when blocks.population = 0 then 'model'
            else block_weights.basis
        end as allocation
    from parcels
    left join blocks on parcels.block_key = blocks.block_key
    left join block_weights on parcels.block_key = block_weights.block_key
),

shared as (
    select
        *,
        case
            when allocation = 'not_a_parcel' then 0
            when allocation in ('model', 'global', 'improved', 'equal')
                then used_weight / total_weight
        end as share
    from weighted
)

select
    shared.parcel_key,
    shared.shape_key,
    case
        when shared.allocation = 'model' then shared.weight
        when shared.allocation = 'not_a_parcel' then 0
        when shared.share is not null then shared.used_weight
    end as weight,
    shared.share,
    case when shared.share = 0 then 0 else shared.block_population * shared.share end as population,
    case
        when shared.share is null then shared.used_weight / shared.total_weight else 0
    end as withheld_share,
    shared.improvement_value,
    shared.block_key,
    shared.codes_key,
    classes.is_residential,
    shared.parcel_id,
    shared.block_id,
    coalesce(classes.property_class, 'NOT_PARCEL') as property_class,
    shared.allocation
from shared
left join classes on shared.class_key = classes.class_key
