{{ config(meta={'source': 'parcels', 'hash_joins': true}) }}
-- A published parcel with the same id and geometry keeps its block while the layout stands. Its
-- geometry is then left aside, and it goes on as a parcel that names its block.
-- Each fence keeps a geometry from being computed twice.
{% set settings = dasy.dasy_settings() %}
{% set not_parcel_ids = settings.not_parcel_ids if settings.not_parcel_ids is not none else [
    '[0-9]*[ _-]?(ROW|R/W|RIGHT[ -]OF[ -]WAY|GAP|OVERLAP|HYDRO|WATER|LAKE|RIVER|ROAD|RAIL|RAILROAD)'
] %}

with source as (
    select
        *,
        {{ dasy.dasy_digest('parcel_id, block_id, geom_digest::text') }} as place_key
    from ({{ dasy.dasy_source_rows('parcels') }}) as source_rows
    {{ dasy.dasy_fence() }}
),

published as (
    select * from {{ source('dasy_store', 'parcels') }}
    where
        valid_to is null
        and place_key is not null
        and not {{ dasy.dasy_store() }}.is_full_refresh()
        and {{ dasy.dasy_store() }}.published_layout()
        = {{ dasy.dasy_value(ref('stg_dasy__layout'), 'layout') }}
),

flattened as (
    select
        source.*,
        published.block_id as kept_block_id,
        case when published.place_key is null then {{ dasy.dasy_flatten('source.geom') }} end as flat
    from source
    left join published on source.place_key = published.place_key
    {{ dasy.dasy_fence() }}
),

validated as (
    select
        *,
        {{ dasy.dasy_is_invalid('flat') }} as is_repaired
    from flattened
    {{ dasy.dasy_fence() }}
),

repaired as (
    select
        *,
        {{ dasy.dasy_repair('flat', 'is_repaired') }} as shape
    from validated
    {{ dasy.dasy_fence() }}
)

select
    row_digest,
    place_key,
    geom_digest # {{ 0 if settings.placement == 'centroid' else 1 }} as shape_key,
    case when improvement_value < 0 then 0 else improvement_value end as improvement_value,
    case when units >= 0 then units end as units,
    case when bedrooms >= 0 then bedrooms end as bedrooms,
    case when floor_area >= 0 then floor_area end as floor_area,
    coalesce(improvement_value > 0, false) as is_improved,
    {% if not_parcel_ids %}
        kept_block_id is not null or coalesce(
            btrim(parcel_id) !~* {{ dasy.dasy_text('^(?:' ~ not_parcel_ids | join('|') ~ ')$') }},
            true
        ) as is_parcel,
    {% else %}
        true as is_parcel,
    {% endif %}
    is_repaired,
    case when btrim(parcel_id) <> '' then parcel_id end collate "C" as parcel_id,
    case
        when block_id is null or kept_block_id is not null then kept_block_id
        else {{ dasy.dasy_schema('source') }}.block_id(block_id)
    end collate "C" as given_block_id,
    coalesce(property_class, '') collate "C" as class_codes,
    coalesce(aux_class, '') collate "C" as aux_codes,
    unit_type,
    unreadable,
    case
        -- Repair can leave nothing.
        when not st_isempty(shape)
            then {{ 'st_centroid' if settings.placement == 'centroid' else 'st_pointonsurface' }}(shape)
    end as point,
    {{ dasy.dasy_polygons('shape') }} as outline
from repaired
