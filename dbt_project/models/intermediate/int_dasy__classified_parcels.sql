{{ config(materialized='dasy_view') }}
-- depends_on: {{ ref('int_dasy__class_checks') }}
-- A parcel's size is the best measure that it has. Fewer bedrooms than units are not believed.
with parcels as (
    select * from {{ ref('int_dasy__parcels') }}
),

codes as (
    select
        codes.*,
        classes.class_key,
        classes.is_residential
    from {{ ref('int_dasy__codes') }} as codes
    inner join {{ ref('int_dasy__classes') }} as classes
        on codes.property_class = classes.property_class
),

sized as (
    select
        *,
        case
            when units > 0 and bedrooms >= units then 'units, bedrooms'
            when units > 0 and floor_area > 0 then 'units, floor_area'
            when units > 0 then 'units'
            when improvement_value = 0 then 'unimproved'
            when bedrooms > 0 then 'bedrooms'
            when floor_area > 0 then 'floor_area'
            when improvement_value > 0 then 'improvement_value'
            else 'none'
        end collate "C" as size_basis,
        case
            when units > 0 then least(units, 1e12)
            when improvement_value = 0 then 0
            else least(
                coalesce(nullif(bedrooms, 0), nullif(floor_area, 0), improvement_value, 0), 1e12
            )
        end as size,
        case
            when units > 0 and bedrooms >= units then least(bedrooms, 1e12)
            when units > 0 and floor_area > 0 then least(floor_area, 1e12)
            else 0
        end as detail
    from parcels
)

select
    sized.*,
    codes.class_key,
    codes.property_class,
    codes.is_residential
from sized
left join codes on sized.codes_key = codes.codes_key
