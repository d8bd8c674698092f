with bounds as (
    select
        'parcels' as table_name,
        st_srid(point) as srid,
        count(*) as row_count,
        st_makebox2d(
            st_point(min(st_x(point)), min(st_y(point))),
            st_point(max(st_x(point)), max(st_y(point)))
        ) as box
    from {{ ref('stg_dasy__parcel_rows') }}
    where point is not null
    group by st_srid(point)
    union all
    select
        'blocks' as table_name,
        st_srid(geom) as srid,
        count(*) as row_count,
        st_extent(geom) as box
    from {{ ref('stg_dasy__block_rows') }}
    where geom is not null
    group by st_srid(geom)
),

located as (
    select
        *,
        {{ dasy.dasy_store() }}.on_earth(st_setsrid(box::geometry, srid)) as degrees
    from bounds
)

select
    table_name,
    srid,
    row_count,
    degrees,
    format(
        'The %s span x %s to %s and y %s to %s in %s%s.',
        table_name,
        round(st_xmin(box)::numeric, 3),
        round(st_xmax(box)::numeric, 3),
        round(st_ymin(box)::numeric, 3),
        round(st_ymax(box)::numeric, 3),
        case when srid = 0 then 'no CRS' else 'SRID ' || srid end,
        ', near latitude ' || round(st_y(st_centroid(degrees))::numeric, 2)
        || ' and longitude ' || round(st_x(st_centroid(degrees))::numeric, 2)
    ) as description
from located
