{{ config(meta={'avoid': ['nestloop', 'hashagg']}) }}
-- A shape's key comes from its coordinates, so it can be stored before the result is published,
-- while other steps run. No reader meets it until a published parcel has its key.
-- depends_on: {{ ref('stg_dasy__source_checks') }}, {{ ref('stg_dasy__layout') }}
{% set stored_shapes %}
    (select reltuples from pg_class where oid = to_regclass('{{ dasy.dasy_store() }}.shapes_key'))
{% endset %}
{% set is_few = dasy.dasy_read(
    ref('stg_dasy__parcel_rows'), '(100000 + 10 * count(*) < ' ~ stored_shapes ~ ')'
) == 'true' if dasy.dasy_is_patch() else false %}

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
            -- A few shapes are looked up in the index. Left to choose, the planner may instead scan
            -- the table that it is filling, once for each shape.
            {{ dasy.dasy_fence() if is_few }}
        )
    returning 1
)

select count(*) as shapes from added
