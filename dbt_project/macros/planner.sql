{# Ends a subquery that the planner must not merge into its reader, which would compute its columns
   once for each use. Unquoted, the 0 would also rule out a parallel plan. #}
{% macro dasy_fence() -%}
    offset '0'
{%- endmacro %}


{# As generate_series from 1, which the planner would take for a thousand rows. #}
{% macro dasy_count_to(last) -%}
    unnest(array_positions(array_fill(1, array[{{ last }}]), 1))
{%- endmacro %}


{# A value from a step's table, as text. It is none where dbt only compiles, and the table is not
   there. #}
{% macro dasy_read(relation, column) %}
    {% set rows = [] %}
    {% if dasy.dasy_exists(relation) %}
        {% set rows = run_query('select (' ~ column ~ ')::text from ' ~ relation.render() ~ ' limit 1') %}
    {% endif %}
    {% do return(rows[0][0] if rows else none) %}
{% endmacro %}


{# The same as a literal. A subquery for it would rule out a parallel plan. #}
{% macro dasy_value(relation, column) %}
    {% do return(dasy.dasy_text(dasy.dasy_read(relation, column))) %}
{% endmacro %}
