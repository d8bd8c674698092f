-- A shape's key comes from its coordinates, so one that the store holds need not be made again.
-- depends_on: {{ ref('stg_dasy__source_checks') }}
with parcel_rows as (
    select * from {{ ref('stg_dasy__parcel_rows') }}
),

stored as (
    select * from {{ source('dasy_store', 'shapes') }}
),

transformed as (
    select
        parcel_rows.shape_key,
        st_transform(parcel_rows.point, 4326)::geometry (point, 4326) as geom,
        st_transform(parcel_rows.outline, 4326)::geometry (multipolygon, 4326) as outline
    from parcel_rows
    where
        parcel_rows.shape_key is not null
        and not exists (select 1 from stored where stored.shape_key = parcel_rows.shape_key)
    offset 0
)

select distinct on (shape_key) *
from transformed
order by shape_key
