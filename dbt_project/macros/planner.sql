{# Ends a subquery that the planner must not merge into its reader, which would compute its columns
   once for each use. Unquoted, the 0 would also rule out a parallel plan. #}
{% macro dasy_fence() -%}
    offset '0'
{%- endmacro %}
