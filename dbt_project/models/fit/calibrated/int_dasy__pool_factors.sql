{{ dasy.dasy_feature('calibrated') }}
{{ config(materialized='ephemeral') }}
-- A block's people fall into three pools: group quarters, steady parcels whose people are well
-- predicted, and uncertain ones, which take more of any surplus or shortfall. The constants and
-- the quadratic are explained in dasy_db/numerics/pools.py, which does the same for validation.
{% set looseness = 5 %}

with parcels as (
    select * from {{ ref('int_dasy__expected') }}
),

blocks as (
    select * from {{ ref('stg_dasy__blocks') }}
),

model as (
    select
        (model ->> 'typical_people_per_unit')::double precision as typical,
        (model ->> 'mean_people_per_unit')::double precision as mean
    from {{ ref('int_dasy__fit') }}
),

expected as (
    select
        block_number,
        sum(census_part * in_households * is_steady::integer) as steady,
        sum(census_part * in_households * (not is_steady)::integer) as uncertain,
        sum(census_part * in_groups) as grouped,
        sum((census_part * in_households) ^ 2) as squares,
        sum(census_part * in_households * is_home::integer) as homes,
        sum(census_part * in_groups * is_home::integer) as grouped_homes,
        sum(census_part * believed_units) as units
    from parcels
    group by block_number
),

counted as (
    select
        expected.*,
        blocks.population,
        blocks.housing_units * model.mean as housed,
        case
            when expected.grouped = 0 then 0
            when blocks.group_quarters is not null
                then least(blocks.group_quarters, blocks.population)
            when usual.people is null then 0
            else {{ dasy.dasy_surplus(
                'blocks.population', 'usual.people', '(1.25 * usual.people + 3 * sqrt(usual.people))'
            ) }}
        end as in_groups
    from expected
    inner join blocks on expected.block_number = blocks.block_number
    cross join model
    cross join lateral (select blocks.housing_units * model.typical as people) as usual
    where blocks.population is not null
),

quadratic as (
    select
        *,
        {{ looseness - 1 }} * uncertain as a,
        {{ looseness }} * steady + uncertain
        - {{ looseness - 1 }} * greatest(housed, population - in_groups) as b,
        greatest(housed, population - in_groups) as c
    from counted
),

tilted as (
    select
        *,
        least(
            {{ looseness }},
            (1 + {{ looseness - 1 }} * 2 * c / greatest(b + sqrt(b * b + 4 * a * c), 1e-12))
            / {{ looseness }}
        ) as tilt
    from quadratic
)

select
    *,
    coalesce((population - in_groups) / nullif(steady + tilt * uncertain, 0), 0)
        as household_factor,
    coalesce(in_groups / nullif(grouped, 0), 0) as group_factor
from tilted
{{ dasy.dasy_fence() }}
