{{ config(indexes=[{'columns': ['point'], 'type': 'gist'}]) }}
-- depends_on: {{ ref('int_dasy__class_checks') }}

with parcel_rows as (
    select * from {{ ref('stg_dasy__parcel_rows') }}
),

repeated as not materialized (
    select * from {{ ref('int_dasy__repeated_parcels') }}
),

codes as (
    select * from {{ ref('int_dasy__codes') }}
),

classes as (
    select * from {{ ref('int_dasy__classes') }}
),

parcels as (
    select
        {{ dasy.dasy_hash('parcel_id') }} as parcel_key,
        {{ dasy.dasy_parcel_columns() }}
    from parcel_rows
    where
        parcel_rows.parcel_id is not null
        and not exists (select 1 from repeated where repeated.parcel_id = parcel_rows.parcel_id)
    union all
    select
        parcel_key,
        {{ dasy.dasy_parcel_columns() }}
    from repeated
)

select
    parcels.parcel_key,
    parcels.shape_key,
    parcels.improvement_value,
    parcels.units,
    parcels.bedrooms,
    parcels.floor_area,
    codes.codes_key,
    classes.class_key,
    parcels.is_improved,
    parcels.is_repaired,
    parcels.parcel_id,
    parcels.given_block_id,
    parcels.unreadable,
    st_transform(parcels.point, (select crs.block_srid from {{ ref('stg_dasy__crs') }} as crs))
        as point
from parcels
left join codes
    on
        parcels.is_parcel
        and parcels.class_codes = codes.class_codes
        and parcels.aux_codes = codes.aux_codes
        and parcels.is_improved = codes.is_improved
left join classes on codes.property_class = classes.property_class
