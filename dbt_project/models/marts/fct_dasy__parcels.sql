{{ config(meta={'avoid': ['nestloop']}) }}
-- Equation 5: a parcel's share of its block's weight is its share of the block's people.
-- Each fence keeps a case from being worked out again for each column that reads it.
{% set is_conserving = dasy.dasy_is_conserving() %}

with parcels as (
    select * from {{ ref('int_dasy__parcel_weights') }}
),

blocks as (
    select * from {{ ref('stg_dasy__blocks') }}
),

block_weights as (
    select * from {{ ref('int_dasy__block_weights') }}
),

weighted as (
    select
        parcels.*,
        blocks.block_id,
        blocks.population as block_population,
        block_weights.total_weight,
        block_weights.concentration,
        case block_weights.basis
            when 'model' then parcels.weight
            when 'global' then parcels.global_weight
            when 'improved' then parcels.is_improved::integer
            when 'equal' then 1
        end as used_weight,
        case
            when parcels.class_key is null then 'not_a_parcel'
            when parcels.block_key = 0 then 'no_block'
            when parcels.is_excluded or blocks.is_excluded then 'excluded'
            when not {{ dasy.dasy_needs_counts() }} then 'model'
            when blocks.population is null then 'unknown_population'
            when blocks.population = 0 then 'model'
            else block_weights.basis
        end as allocation
    from parcels
    left join blocks on parcels.block_key = blocks.block_key
    left join block_weights on parcels.block_key = block_weights.block_key
    {{ dasy.dasy_fence() }}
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
    {{ dasy.dasy_fence() }}
),

peopled as (
    select
        *,
        case
            when allocation = 'model' and not {{ is_conserving }} then coalesce(weight, 0)
            when share = 0 then 0
            else block_population * share
        end as population
    from shared
    {{ dasy.dasy_fence() }}
)

select
    peopled.parcel_key,
    peopled.shape_key,
    case
        when peopled.allocation = 'model' then peopled.weight
        when peopled.allocation = 'not_a_parcel' then 0
        when peopled.share is not null then peopled.used_weight
    end as weight,
    peopled.share,
    peopled.population,
    case
        when peopled.share is null then peopled.used_weight / peopled.total_weight else 0
    end as withheld_share,
    peopled.improvement_value,
    -- The two terms of the variance in docs/methods.md, for one parcel.
    peopled.population * greatest(1 - peopled.share, 0) as linear_variance,
    peopled.population ^ 2
    * greatest(1 - 2 * peopled.share + peopled.concentration, 0) as square_variance,
    {% if dasy.dasy_setting('whole_people') %}
        -- Rounding the running total is fair to small parcels, and keeps the block's sum.
        (
            floor(sum(peopled.population) over in_block + 0.5000001)
            - floor(sum(peopled.population) over in_block - peopled.population + 0.5000001)
        )::integer as whole_population,
    {% else %}
        null::integer as whole_population,
    {% endif %}
    peopled.block_key,
    peopled.codes_key,
    peopled.is_residential,
    peopled.parcel_id,
    peopled.block_id,
    coalesce(peopled.property_class, 'NOT_PARCEL') as property_class,
    peopled.allocation
from peopled
window in_block as (partition by peopled.block_key order by peopled.parcel_key)
