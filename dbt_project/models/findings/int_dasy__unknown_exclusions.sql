{{ dasy.dasy_feature('excluded_parcels') }}
-- With several servers, an id that one lacks may well be on another.
{% set listed = [] if dasy.dasy_is_part() else dasy.dasy_setting('exclude_parcels') %}

select unnest({{ dasy.dasy_texts(listed) }}) collate "C" as parcel_id
except
select parcel_id from {{ ref('stg_dasy__parcels') }}
where {{ listed | length > 0 }} and parcel_id = any({{ dasy.dasy_texts(listed) }})
