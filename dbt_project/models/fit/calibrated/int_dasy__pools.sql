{{ dasy.dasy_feature('calibrated') }}
{{ config(meta={'part': 'blocks'}) }}
-- Not all of a block's people need be on its parcels. If those cover only part of it and explain
-- too few, the rest live on the other part. Then homes give up what they cannot hold: to parcels
-- that can be group quarters, else to no parcel.
with factors as (
    select * from {{ ref('int_dasy__pool_factors') }}
),

cover as (
    select * from {{ ref('int_dasy__covered_shares') }}
),

-- An uncertain parcel may be a dormitory, and hold many times what is expected of it.
explained as (
    select
        *,
        population - in_groups as in_households,
        steady + uncertain as expected,
        {{ dasy.dasy_explained('(steady + 20 * uncertain)', 'squares') }} as most
    from factors
),

covered as (
    select
        explained.*,
        case
            when cover.is_partly_covered and explained.expected > 0
                then {{ dasy.dasy_surplus(
                    'explained.in_households', 'explained.expected', 'explained.most'
                ) }}
            else 0
        end as uncovered
    from explained
    left join cover on explained.block_number = cover.block_number
),

shared as (
    select
        covered.*,
        kept.factor,
        covered.homes * kept.factor + covered.grouped_homes * covered.group_factor as on_homes,
        (covered.steady - covered.homes + covered.tilt * covered.uncertain) * kept.factor
        + (covered.grouped - covered.grouped_homes) * covered.group_factor as on_others,
        covered.homes + covered.grouped_homes as usual
    from covered
    cross join
        lateral (
            select covered.household_factor * coalesce(
                1 - covered.uncovered / nullif(covered.in_households, 0), 1
            ) as factor
        ) as kept
),

limited as (
    select
        *,
        {{ dasy.dasy_surplus(
            'on_homes', 'usual', '(greatest(2.5 * usual, 4 * units) + 4 * sqrt(usual) + 5)'
        ) }} as overflow,
        -- A park or a forest that is expected to hold no one cannot be a dormitory.
        on_others > 1e-9 and steady + uncertain + grouped - usual >= 0.05 as has_room
    from shared
)

select
    block_number,
    tilt,
    factor as household_factor,
    group_factor,
    coalesce(1 - overflow / nullif(on_homes, 0), 1) as home_factor,
    case when has_room then 1 + overflow / on_others else 1 end as other_factor,
    uncovered + case when has_room then 0 else overflow end as surplus
from limited
