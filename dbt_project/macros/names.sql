{# The published schema, or with a suffix one of the three beside it. #}
{% macro dasy_schema(suffix=none) %}
    {% set name = var('dasy_schema', {}) %}
    {% if name is mapping %}
        {% set name = name.get(target.name) or env_var('DASY_SCHEMA', 'dasy') %}
    {% endif %}
    {% if name is not string or not modules.re.fullmatch('[a-z_][a-z0-9_]{0,49}', name) %}
        {% do dasy.dasy_refuse_var('schema', 'a name of small letters, digits and _, or such a name for each target') %}
    {% endif %}
    {% do return(name ~ '_' ~ suffix if suffix else name) %}
{% endmacro %}


{% macro dasy_store() %}
    {% do return(dasy.dasy_schema('store')) %}
{% endmacro %}


{# dbt applies these two to this package's models only. #}
{% macro generate_schema_name(custom_schema_name, node) -%}
    {%- set materialized = node.config.materialized -%}
    {%- if node.resource_type == 'model' and not materialized.startswith('dasy_')
        and not (materialized == 'ephemeral' and node.name != 'stg_dasy__run') -%}
        {%- do exceptions.raise_compiler_error(
            'dasy input: Your dbt_project.yml materializes every package as ' ~ materialized
            ~ '. Move that setting under the name of your own project.'
        ) -%}
    {%- endif -%}
    {{ dasy.dasy_schema({'dasy_published': none, 'dasy_shapes': 'store'}.get(materialized, 'build')) }}
{%- endmacro %}


{% macro generate_alias_name(custom_alias_name, node) -%}
    {%- if node.config.materialized == 'dasy_published' -%}
        {{ node.name | replace('dasy__', '') }}
    {%- else -%}
        {{ custom_alias_name or node.name }}
    {%- endif -%}
{%- endmacro %}
