{{ config(materialized='ephemeral') }}
-- Keys ascend with ids, so a point on a shared edge goes to the lowest id.
{% set side = dasy.dasy_value(ref('int_dasy__block_cells'), 'side') ~ '::float8' %}

with cells as not materialized (
    select * from {{ ref('int_dasy__block_cells') }}
),

blocks as not materialized (
    select * from {{ ref('stg_dasy__blocks') }}
),

points as (
    select
        shape_key,
        st_transform(point, {{ dasy.dasy_value(ref('stg_dasy__crs'), 'block_srid') }}::integer) as point
    from {{ ref('stg_dasy__parcel_rows') }}
    where point is not null
    {{ dasy.dasy_fence() }}
),

places as (
    select
        *,
        point::point as place
    from points
    {{ dasy.dasy_fence() }}
),

candidates as (
    select
        places.*,
        cells.block_key
    from places
    inner join cells
        on
            floor(places.place[0] / {{ side }}) = cells.cell_x
            and floor(places.place[1] / {{ side }}) = cells.cell_y
            and places.place <@ cells.bounds
    {{ dasy.dasy_fence() }}
),

held as (
    select
        candidates.shape_key,
        min(blocks.block_key) as lowest,
        max(blocks.block_key) as highest,
        min(candidates.place[0]) as x,
        min(candidates.place[1]) as y
    from candidates
    inner join blocks on candidates.block_key = blocks.block_key
    where st_intersects(blocks.geom, candidates.point)
    group by candidates.shape_key
)

select
    shape_key,
    lowest as block_key,
    lowest < highest as is_shared,
    -- A point on a shared edge is in the interior of neither block.
    lowest < highest and exists (
        select 1 from blocks
        where
            blocks.block_key in (held.lowest, held.highest)
            and st_contains(blocks.geom, st_point(held.x, held.y, st_srid(blocks.geom)))
    ) as is_overlapped
from held
