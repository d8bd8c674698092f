{# Users' text reaches SQL only through these. #}

{% macro dasy_text(value) %}
    {% if value is none %}
        {% do return('null::text') %}
    {% endif %}
    {% do return("E'" ~ (value | string).replace('\\', '\\\\').replace("'", "''") ~ "'") %}
{% endmacro %}


{% macro dasy_json(value) %}
    {% do return(dasy.dasy_text(tojson(value, sort_keys=true)) ~ '::jsonb') %}
{% endmacro %}


{% macro dasy_texts(values) %}
    {% set literals = [] %}
    {% for value in values %}
        {% do literals.append(dasy.dasy_text(value)) %}
    {% endfor %}
    {% do return('array[' ~ literals | join(', ') ~ ']::text []') %}
{% endmacro %}
