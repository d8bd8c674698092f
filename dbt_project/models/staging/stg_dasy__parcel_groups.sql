{{ config(meta={'part': 'county'}) }}
-- Millions of parcels share a few hundred combinations of codes, so rules and checks read these.
with parcels as (
    select * from {{ ref('stg_dasy__parcels') }}
)

select
    county_key,
    codes_key,
    st_srid(point) as srid,
    min(class_codes) as class_codes,
    min(aux_codes) as aux_codes,
    bool_or(is_improved) as is_improved,
    count(*) as row_count,
    count(improvement_value) as valued_count,
    count(*) filter (where units > 0 or unit_type is not null) as housing_count,
    st_makeenvelope(min(st_x(point)), min(st_y(point)), max(st_x(point)), max(st_y(point))) as extent
from parcels
group by county_key, codes_key, st_srid(point)
