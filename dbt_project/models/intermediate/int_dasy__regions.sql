{% set regions = dasy.dasy_setting('regions') %}

with blocks as (
    select * from {{ ref('stg_dasy__blocks') }}
),

areas as (
    select
        row_number() over (order by areas.geom, areas.geom::text)::integer as region,
        st_makevalid(st_transform(areas.geom, crs.block_srid)) as geom
    from {{ ref('stg_dasy__areas') }} as areas
    cross join {{ ref('stg_dasy__crs') }} as crs
    where areas.setting = 'regions'
),

points as materialized (
    select
        block_key,
        st_pointonsurface(geom) as point
    from blocks
)

{% if regions is number %}
    select
        block_key,
        dense_rank() over (order by left(block_id, {{ regions | int }}))::integer as region
    from blocks
{% else %}
    -- Each region is prepared once, and meets every point.
    select
        held.block_key,
        min(areas.region) as region
    from areas
    cross join
        lateral (
            select points.block_key from points
            where areas.geom && points.point and st_intersects(areas.geom, points.point)
            {{ dasy.dasy_fence() }}
        ) as held
    group by held.block_key
{% endif %}
