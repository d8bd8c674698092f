{# Straight edges in two dimensions, or null for an empty geometry. #}
{% macro dasy_flatten(geom) -%}
    case when not st_isempty({{ geom }}) then st_force2d(st_forcesfs({{ geom }})) end
{%- endmacro %}


{% macro dasy_is_invalid(geom) -%}
    coalesce(st_dimension({{ geom }}) = 2 and not st_isvalid({{ geom }}, 0), false)
{%- endmacro %}


{# The structure method keeps the area that overlapping parts share. #}
{% macro dasy_repair(geom, is_invalid) -%}
    case when {{ is_invalid }} then st_makevalid({{ geom }}, 'method=structure') else {{ geom }} end
{%- endmacro %}


{# The polygons of a geometry as one multipolygon, or null. #}
{% macro dasy_polygons(geom) -%}
    case when st_dimension({{ geom }}) = 2 then st_multi(st_collectionextract({{ geom }}, 3)) end
{%- endmacro %}


{# A parcel's point in the blocks' CRS. #}
{% macro dasy_spot(point) -%}
    st_transform({{ point }}, {{ dasy.dasy_value(ref('stg_dasy__crs'), 'block_srid') }}::integer)
{%- endmacro %}


{# One number for a grid cell's column and row. Two cells may share it, at a cost in time only. #}
{% macro dasy_cell(x, y) -%}
    {{ x }} * 1e7::double precision + {{ y }}
{%- endmacro %}
