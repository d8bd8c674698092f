{# A 64-bit key from text. Among 3.6 million keys, two collide once in 3 million data sets. #}
{% macro dasy_hash(text) -%}
    hashtextextended(({{ text }}) collate "C", 0)
{%- endmacro %}


{# The columns that a parcel takes from its row. #}
{% macro dasy_parcel_columns() -%}
    shape_key, improvement_value, units, bedrooms, floor_area, is_improved, is_parcel, is_repaired,
    parcel_id, given_block_id, class_codes, aux_codes, unreadable, point
{%- endmacro %}
