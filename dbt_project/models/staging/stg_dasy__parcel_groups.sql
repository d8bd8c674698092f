{{ config(meta={'part': 'county'}) }}
-- Millions of parcels share a few hundred combinations of codes, so rules and checks read these.
with parcels as (
    select
        *,
        st_srid(point) as srid,
        st_x(point) as x,
        st_y(point) as y
    from {{ ref('stg_dasy__parcels') }}
    {{ dasy.dasy_fence() }}
)

select
    county_key,
    codes_key,
    srid,
    min(class_codes) as class_codes,
    min(aux_codes) as aux_codes,
    bool_or(is_improved) as is_improved,
    count(*) as row_count,
    count(improvement_value) as valued_count,
    count(*) filter (where units > 0 or unit_type is not null) as housing_count,
    st_makeenvelope(min(x), min(y), max(x), max(y)) as extent
from parcels
group by county_key, codes_key, srid
