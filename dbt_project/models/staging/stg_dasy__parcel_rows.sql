-- depends_on: {{ ref('stg_dasy__run') }}
-- The only read of the source. Each `offset 0` keeps a geometry from being computed twice.
{% set settings = dasy.dasy_settings() %}
{% set not_parcel_ids = settings.not_parcel_ids if settings.not_parcel_ids is not none else [
    '[0-9]*[ _-]?(ROW|R/W|RIGHT[ -]OF[ -]WAY|GAP|OVERLAP|HYDRO|WATER|LAKE|RIVER|ROAD|RAIL|RAILROAD)'
] %}

with source as (
    {{ dasy.dasy_select('parcels', source('dasy_source', 'parcels')) }}
),

flattened as (
    select
        *,
        {{ dasy.dasy_flatten('geom') }} as flat
    from source
    offset 0
),

validated as (
    select
        *,
        {{ dasy.dasy_is_invalid('flat') }} as is_repaired
    from flattened
    offset 0
),

repaired as (
    select
        *,
        {{ dasy.dasy_repair('flat', 'is_repaired') }} as shape
    from validated
    offset 0
)

select
    {{ dasy.dasy_hash("flat::text || '" ~ settings.placement ~ "'") }} as shape_key,
    case when improvement_value < 0 then 0 else improvement_value end as improvement_value,
    case when units >= 0 then units end as units,
    case when bedrooms >= 0 then bedrooms end as bedrooms,
    case when floor_area >= 0 then floor_area end as floor_area,
    year_built,
    coalesce(improvement_value > 0, false) as is_improved,
    {% if not_parcel_ids %}
        coalesce(
            btrim(parcel_id) !~* {{ dasy.dasy_text('^(?:' ~ not_parcel_ids | join('|') ~ ')$') }},
            true
        ) as is_parcel,
    {% else %}
        true as is_parcel,
    {% endif %}
    is_repaired,
    case when btrim(parcel_id) <> '' then parcel_id end collate "C" as parcel_id,
    {{ dasy.dasy_schema('source') }}.block_id(block_id) collate "C" as given_block_id,
    coalesce(property_class, '') collate "C" as class_codes,
    coalesce(aux_class, '') collate "C" as aux_codes,
    unit_type,
    unreadable,
    {{ 'st_centroid' if settings.placement == 'centroid' else 'st_pointonsurface' }}(
        shape
    ) as point,
    {{ dasy.dasy_polygons('shape') }} as outline
from repaired
