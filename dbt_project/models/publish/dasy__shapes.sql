{{ config(
    materialized='dasy_shapes',
    alias='shapes',
    meta={'key': 'id_key', 'avoid': ['hashagg', 'nestloop']},
) }}
-- A shape's key comes from its coordinates, so it can be stored before the result is published,
-- while other models run. No reader meets it until a published parcel has its key.
-- depends_on: {{ ref('int_dasy__parcel_checks') }}
-- With no `with` out here, PostgreSQL transforms only the shapes that are not stored yet.
select
    id_key,
    shape_key,
    st_transform(point, 4326) as geom,
    st_transform(outline, 4326) as outline
from (
    with parcels as not materialized (
        select
            id_key,
            shape_key,
            point,
            outline
        from {{ ref('stg_dasy__parcels') }}
        where point is not null
    ),

    -- Sorting all the shapes to drop a few copies would undo their order by place.
    shared as materialized (
        select shape_key from parcels
        group by shape_key
        having count(*) > 1
    )

    select * from parcels
    where not exists (select 1 from shared where shared.shape_key = parcels.shape_key)
    union all
    select distinct on (shape_key) * from parcels
    where shape_key in (select shared.shape_key from shared)
) as shapes
