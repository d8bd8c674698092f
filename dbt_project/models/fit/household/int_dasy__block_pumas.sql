{{ dasy.dasy_feature('survey') }}
with blocks as (
    select * from {{ ref('stg_dasy__block_shapes') }}
),

pumas as not materialized (
    select * from {{ source('dasy_source', 'pumas') }}
),

points as materialized (
    select
        block_number,
        st_transform(st_pointonsurface(geom), 4326) as point
    from blocks
    where exists (select 1 from pumas where pumas.geom is not null)
),

matches as (
    select
        blocks.block_number,
        pumas.puma
    from blocks
    inner join pumas on left(blocks.block_id, 11) = pumas.tract_id
    union all
    select
        held.block_number,
        pumas.puma
    from pumas
    cross join
        lateral (
            select points.block_number from points
            where pumas.geom && points.point and st_intersects(pumas.geom, points.point)
            offset 0
        ) as held
    where pumas.geom is not null
),

surveyed as (
    select distinct puma from {{ source('dasy_store', 'housing_stock') }}
)

select distinct on (matches.block_number)
    matches.block_number,
    matches.puma as given_puma,
    surveyed.puma
from matches
-- Either side may lack the state's two digits.
left join surveyed
    on
        right(matches.puma, 5) = right(surveyed.puma, 5)
        and (matches.puma = surveyed.puma or least(length(matches.puma), length(surveyed.puma)) = 5)
order by matches.block_number, matches.puma, surveyed.puma
