{{ config(meta={'avoid': ['nestloop', 'hashagg']}) }}
-- A shape's key comes from its coordinates, so it can be stored before the result is published,
-- while other steps run. No reader meets it until a published parcel has its key.
-- depends_on: {{ ref('stg_dasy__source_checks') }}
with parcel_rows as not materialized (
    select
        ctid as row_place,
        *
    from {{ ref('stg_dasy__parcel_rows') }}
    where point is not null
),

copies as (
    select
        shape_key,
        min(row_place) as first_place
    from parcel_rows
    group by shape_key
    having count(*) > 1
),

added as (
    insert into {{ source('dasy_store', 'shapes') }} (shape_key, geom, outline)
    select
        parcel_rows.shape_key,
        st_transform(parcel_rows.point, 4326) as geom,
        st_transform(parcel_rows.outline, 4326) as outline
    from parcel_rows
    left join copies on parcel_rows.shape_key = copies.shape_key
    where
        coalesce(parcel_rows.row_place = copies.first_place, true)
        and not exists (
            select 1 from {{ source('dasy_store', 'shapes') }} as stored
            where stored.shape_key = parcel_rows.shape_key
        )
    returning 1
)

select count(*) as shapes from added
