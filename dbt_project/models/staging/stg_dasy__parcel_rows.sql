{{ config(meta={'always': true, 'is_marked': true, 'avoid': ['nestloop']}) }}
-- depends_on: {{ ref('stg_dasy__layout') }}
-- To patch the kept parcels, only the ids whose rows differ from theirs are read. An id that is
-- gone leaves a row of nulls. Each fence keeps a geometry from being computed twice.
{% set is_patch = dasy.dasy_is_patch() %}
{% set settings = dasy.dasy_settings() %}
{% set not_parcel_ids = settings.not_parcel_ids if settings.not_parcel_ids is not none else [
    '[0-9]*[ _-]?(ROW|R/W|RIGHT[ -]OF[ -]WAY|GAP|OVERLAP|HYDRO|WATER|LAKE|RIVER|ROAD|RAIL|RAILROAD)'
] %}

with selected as {{ 'not' if not is_patch or dasy.dasy_is_local('parcels') }} materialized (
    {{ dasy.dasy_select('parcels') }}
),

{% if is_patch %}
    {% set is_suspect %}
        (select true = any(suspects.by_bucket) from suspects)
        and (select suspects.by_bucket from suspects)[{{ dasy.dasy_bucket() }}]
    {% endset %}
    {% set id_key = dasy.dasy_id_key('parcel_id') %}

    changed_buckets as (
        select {{ dasy.dasy_bucket() }} as bucket
        from ({{ dasy.dasy_balance('selected') }}) as balance
        group by bucket
        having sum(digest) <> 0
    ),

    suspects as materialized (
        select
            array_agg(
                case when {{ dasy.dasy_is_unwritten() }} then false
                    else bucket in (table changed_buckets)
                end
                order by bucket
            ) as by_bucket
        from generate_series(1, 4096) as bucket
    ),

    touched as materialized (
        select {{ id_key }} as id_key
        from ({{ dasy.dasy_balance('selected', is_suspect) }}) as balance
        group by id_key
        having sum(digest) <> 0
    ),

    source as (
        select
            touched.id_key,
            fresh.*
        from touched
        left join ({{ dasy.dasy_digested(
            'parcels',
            'select * from selected where ' ~ is_suspect ~ ' and ' ~ id_key ~ ' in (table touched)',
        ) }}) as fresh
            on touched.id_key = {{ id_key }}
    ),
{% else %}
    source as (
        select
            {{ dasy.dasy_id_key('parcel_id') }} as id_key,
            fresh.*
        from ({{ dasy.dasy_digested('parcels', 'select * from selected') }}) as fresh
    ),
{% endif %}

flattened as (
    select
        *,
        {{ dasy.dasy_flatten('geom') }} as flat
    from source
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
    id_key,
    row_digest,
    case
        when not st_isempty(shape)
            then int8xor(geom_digest, {{ (settings.placement == 'inside') | int }})
    end as shape_key,
    case when improvement_value < 0 then 0 else improvement_value end as improvement_value,
    case when units >= 0 then units end as units,
    case when bedrooms >= 0 then bedrooms end as bedrooms,
    case when floor_area >= 0 then floor_area end as floor_area,
    coalesce(improvement_value > 0, false) as is_improved,
    {% if not_parcel_ids %}
        coalesce(
            -- The default patterns all end in a letter, so an id that ends in a digit skips them.
            ({{ settings.not_parcel_ids is none }} and ascii(right(parcel_id, 1)) between 48 and 57)
            or btrim(parcel_id)
            !~* {{ dasy.dasy_text('^(?:' ~ not_parcel_ids | join('|') ~ ')$') }},
            true
        ) as is_parcel,
    {% else %}
        true as is_parcel,
    {% endif %}
    is_repaired,
    case when {{ dasy.dasy_is_filled('parcel_id') }} then parcel_id end collate "C" as parcel_id,
    {{ dasy.dasy_schema('source') }}.block_id(block_id) collate "C" as given_block_id,
    coalesce(property_class, '') collate "C" as class_codes,
    coalesce(aux_class, '') collate "C" as aux_codes,
    unit_type,
    unreadable,
    case
        -- Repair can leave nothing.
        when not st_isempty(shape)
            then
                {{ 'st_centroid' if settings.placement == 'centroid' else 'st_pointonsurface' }}(
                    shape
                )
    end as point,
    {{ dasy.dasy_polygons('shape') }} as outline
from repaired
-- Neighbours end up together, which speeds every later join, the indexes, and queries by zone.
order by point
