{# A 64-bit key from text. Among 3.6 million keys, two collide once in 3 million data sets. #}
{% macro dasy_hash(text) -%}
    hashtextextended(({{ text }}) collate "C", 0)
{%- endmacro %}


{# A 64-bit digest of values, which may be summed over rows. Pass a bigint as text, of which
   PostgreSQL would hash only half. The outer hash keeps values that trade rows from cancelling. #}
{% macro dasy_digest(values) -%}
    hashtextextended(hash_record_extended(row({{ values }}), 1)::text, 0)
{%- endmacro %}


{# Whether a text is more than spaces. The type bpchar ignores them, which is quicker than btrim. #}
{% macro dasy_is_filled(text) -%}
    {{ text }}::bpchar <> ''
{%- endmacro %}


{# All the rows of one parcel id have one key, as have all with none. #}
{% macro dasy_id_key(parcel_id) -%}
    case when {{ dasy.dasy_is_filled(parcel_id) }} then {{ dasy.dasy_hash(parcel_id) }} else 0 end
{%- endmacro %}


{# The columns that a parcel takes from its row. #}
{% macro dasy_parcel_columns() -%}
    id_key, row_digest, shape_key, improvement_value, units, bedrooms, floor_area, is_improved,
    is_parcel, is_repaired, parcel_id, given_block_id, class_codes, aux_codes, unit_type, unreadable,
    point
{%- endmacro %}
