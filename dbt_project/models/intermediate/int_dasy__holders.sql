{{ config(meta={'avoid': ['nestloop', 'hashagg']}) }}
-- depends_on: {{ ref('stg_dasy__crs') }}
-- Keys ascend with ids, so a point on a shared edge goes to the lowest id.
{% set side = dasy.dasy_value(ref('int_dasy__block_cells'), 'side') ~ '::double precision' %}

with cells as (
    select * from {{ ref('int_dasy__block_cells') }}
),

blocks as (
    select * from {{ ref('stg_dasy__blocks') }}
),

spots as (
    select
        shape_key,
        {{ dasy.dasy_spot('point') }} as spot
    from {{ ref('stg_dasy__parcel_rows') }}
    where point is not null
    {{ dasy.dasy_fence() }}
),

gridded as (
    select
        *,
        spot::point as place,
        {{ dasy.dasy_cell('floor(st_x(spot) / ' ~ side ~ ')', 'floor(st_y(spot) / ' ~ side ~ ')') }}
            as cell
    from spots
    {{ dasy.dasy_fence() }}
)

-- Left joins keep the points as the outer side, which is read in parallel and in spatial order.
select
    gridded.shape_key,
    min(blocks.block_key) as holder,
    nullif(max(blocks.block_key), min(blocks.block_key)) as other_holder
from gridded
left join cells on gridded.cell = cells.cell and gridded.place <@ cells.bounds
left join blocks on cells.block_key = blocks.block_key and st_intersects(blocks.geom, gridded.spot)
group by gridded.shape_key
