{{ dasy.dasy_feature('estimates') }}
-- The factor by which each area's people make its estimate. The Census Bureau's files cover the
-- nation, so an area of theirs is used only if the study has its people of census day, its `base`.
with areas as (
    select distinct
        area_key,
        name,
        population,
        years,
        base
    from {{ ref('stg_dasy__estimates') }}
),

residents as not materialized (
    select * from {{ ref('int_dasy__residents') }}
),

held as (
    select
        area_key,
        census,
        growth,
        1 as share,
        true as is_scaled
    from residents
    where not is_spread
    union all
    select
        blocks.area_key,
        residents.census,
        residents.growth,
        blocks.share,
        blocks.is_scaled
    from residents
    inner join {{ ref('int_dasy__area_blocks') }} as blocks
        on residents.block_number = blocks.block_number
    where residents.is_spread
),

sums as (
    select
        areas.*,
        coalesce(sum(held.share * held.census), 0) as census,
        coalesce(sum(held.share * (held.census + held.growth)), 0) as predicted,
        coalesce(sum(held.share * (held.census + held.growth)) filter (where held.is_scaled), 0)
            as scalable
    from areas
    left join held on areas.area_key = held.area_key
    group by areas.area_key, areas.name, areas.population, areas.years, areas.base
)

select
    *,
    base is null or (census > 0 and abs(census - base) <= 0.03 * base + 20) as is_used,
    1 + (population - predicted) / nullif(scalable, 0) as factor
from sums
