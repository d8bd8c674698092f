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

excluded_areas as (
    select * from {{ ref('stg_dasy__excluded_areas') }}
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
        {{ dasy.dasy_setting('exclude_areas') | length > 0 }}
        and exists (
            select 1 from excluded_areas where st_intersects(excluded_areas.geom, spots.spot)
        ) as is_excluded,
        {{ dasy.dasy_cell('floor(st_x(spot) / ' ~ side ~ ')', 'floor(st_y(spot) / ' ~ side ~ ')') }}
            as cell
    from spots
    {{ dasy.dasy_fence() }}
)

-- Left joins keep the points as the outer side, which is read in parallel and in spatial order.
select
    gridded.shape_key,
    min(blocks.block_key) as holder,
    case
        when min(blocks.block_key) < max(blocks.block_key)
            then array(select distinct unnest(array_agg(blocks.block_key)))
    end as rivals,
    bool_or(gridded.is_excluded) as is_excluded
from gridded
left join cells on gridded.cell = cells.cell and gridded.place <@ cells.bounds
left join blocks on cells.block_key = blocks.block_key and st_intersects(blocks.geom, gridded.spot)
group by gridded.shape_key
