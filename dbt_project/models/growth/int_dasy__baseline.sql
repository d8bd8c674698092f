{{ dasy.dasy_feature('baseline') }}
-- Each id of the baseline, by its dearest row. A home that is newer than the census tells nothing
-- of what stood before it.
with lots as (
    select * from {{ ref('stg_dasy__baseline') }}
    where parcel_id is not null and (year_built <= {{ dasy.dasy_census_year() }}) is not false
)

select distinct on (parcel_id)
    improvement_value,
    bedrooms,
    floor_area,
    sum(units) over of_id as units,
    bool_or({{ dasy.dasy_is_built() }}) over of_id as is_built,
    count(*) over of_id = 1 as is_unique,
    parcel_id,
    property_class,
    aux_class,
    unit_type
from lots
window of_id as (partition by parcel_id)
order by parcel_id asc, improvement_value desc nulls last, row_digest asc
