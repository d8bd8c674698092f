{{ config(meta={'part': 'blocks'}) }}
-- A block's people fall into three pools: group quarters, steady parcels whose people are well
-- predicted, and uncertain ones, which take more of any surplus or shortfall. The constants and
-- the quadratic are explained in dasy_db/numerics/pools.py, which does the same for validation.
{% set looseness = 5 %}
{% set measures = ['sizes.parcels', 'sizes.root_size', 'sizes.size', 'sizes.detail'] %}

with sizes as (
    select * from {{ ref('int_dasy__class_sizes') }}
),

rates as (
    select * from {{ ref('int_dasy__rates') }}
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
        sizes.block_number,
        sum(rates.is_steady::integer * {{ dasy.dasy_rated('rates.household', *measures) }})
            as steady,
        sum((not rates.is_steady)::integer * {{ dasy.dasy_rated('rates.household', *measures) }})
            as uncertain,
        sum({{ dasy.dasy_rated('rates.group_quarters', *measures) }}) as grouped
    from sizes
    inner join rates
        on
            sizes.class_key = rates.class_key
            and sizes.fine_class = rates.fine_class
            and sizes.size_basis = rates.size_basis
    group by sizes.block_number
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
            else greatest(0, least(
                blocks.population - usual.people,
                2 * (blocks.population - 1.25 * usual.people - 3 * sqrt(usual.people))
            ))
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
        - {{ looseness - 1 }} * coalesce(housed, population - in_groups) as b,
        coalesce(housed, population - in_groups) as c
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
    block_number,
    tilt,
    coalesce((population - in_groups) / nullif(steady + tilt * uncertain, 0), 0)
        as household_factor,
    coalesce(in_groups / nullif(grouped, 0), 0) as group_factor
from tilted
