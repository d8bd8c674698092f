{{ config(materialized='ephemeral') }}
-- Keys ascend with ids, so a point on a shared edge goes to the lowest id.
with cells as not materialized (
    select * from {{ ref('int_dasy__block_cells') }}
),

blocks as not materialized (
    select * from {{ ref('stg_dasy__blocks') }}
),

transformed as (
    select
        shape_key,
        st_transform(point, (select crs.block_srid from {{ ref('stg_dasy__crs') }} as crs)) as point
    from {{ ref('stg_dasy__parcel_rows') }}
    where point is not null
    {{ dasy.dasy_fence() }}
),

points as (
    select
        *,
        point::point as place,
        (floor(st_x(point) / (select cells.side from cells limit 1))::bigint << 32)
        + floor(st_y(point) / (select cells.side from cells limit 1))::bigint as cell
    from transformed
    {{ dasy.dasy_fence() }}
),

candidates as (
    select
        points.*,
        cells.block_key
    from points
    inner join cells on points.cell = cells.cell and points.place <@ cells.bounds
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
