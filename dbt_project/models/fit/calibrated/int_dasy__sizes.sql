{{ config(materialized='ephemeral') }}
-- A parcel's size is the best measure that it has. Fewer bedrooms than units are not believed.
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
        else least(coalesce(nullif(bedrooms, 0), nullif(floor_area, 0), improvement_value, 0), 1e12)
    end as size,
    case
        when units > 0 and bedrooms >= units then least(bedrooms, 1e12)
        when units > 0 and floor_area > 0 then least(floor_area, 1e12)
        else 0
    end as detail
from {{ ref('int_dasy__parcels') }}
{{ dasy.dasy_fence() }}
