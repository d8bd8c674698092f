{{ dasy.dasy_feature('growth') }}
-- By the census's housing units, else by the roll's homes. It is rounded, so that one county's
-- update seldom moves the others' people.
with blocks as (
    select
        blocks.population - coalesce(blocks.group_quarters, 0) as people,
        blocks.housing_units,
        counted.homes
    from {{ ref('stg_dasy__blocks') }} as blocks
    inner join {{ ref('int_dasy__class_counts') }} as counted
        on blocks.block_number = counted.block_number
    where counted.is_fitted
)

select
    round(coalesce(
        sum(people) filter (where housing_units > 0) / nullif(sum(housing_units), 0),
        sum(people) filter (where homes > 0) / nullif(sum(homes), 0),
        0
    )::numeric, 2)::double precision as people
from blocks
