{# One step of a run: an unlogged, analysed table, built under the run's lock. #}
{% materialization dasy_step, adapter='postgres' %}
    {% do dasy.dasy_build_step(sql) %}
    {% do return({'relations': [this.incorporate(type='table')]}) %}
{% endmaterialization %}


{# A step whose rows are problems, as `kind` and `message`. The first of them stops the run. #}
{% materialization dasy_check, adapter='postgres' %}
    {% do dasy.dasy_build_step(sql, is_check=true) %}
    {% do return({'relations': [this.incorporate(type='table')]}) %}
{% endmaterialization %}


{# A view that `dasy init` made. dbt only names it, so that views and grants on it survive. #}
{% materialization dasy_published, adapter='postgres' %}
    {% call statement('main', auto_begin=false) %}
        select from {{ this }} limit 0
    {% endcall %}
    {% do return({'relations': [this.incorporate(type='view')]}) %}
{% endmaterialization %}


{% macro dasy_build_step(sql, is_check=false) %}
    {% set store = dasy.dasy_store() %}
    {% set run_key = dasy.dasy_text(var('dasy_run_key', invocation_id)) %}
    {% set digest = local_md5(tojson(dasy.dasy_settings(), sort_keys=true)) %}
    {% set parents = dasy.dasy_parents(model) %}
    {% if not parents %}
        {% do dasy.dasy_check_settings() %}
        {% do dasy.dasy_check_installation() %}
    {% endif %}

    {% call statement('begin_step') %}
        {% if not parents %}
            select {{ store }}.claim_run({{ run_key }}, hold => false);
        {% endif %}
        select {{ store }}.begin_step(
            {{ run_key }}, '{{ digest }}', '{{ model.name }}', {{ dasy.dasy_texts(parents) }}
        );
        drop table if exists {{ this }} cascade;
    {% endcall %}
    {% call statement('main') %}
        create unlogged table {{ this }} as
        {{ sql }}
    {% endcall %}
    {% do create_indexes(this) %}
    {% call statement('end_step') %}
        {% if is_check %}
            select {{ store }}.refuse(kind, message) from {{ this }};
        {% endif %}
        select {{ store }}.end_step(
            {{ dasy.dasy_texts(parents) }}, {{ dasy.dasy_text(this | string) }}
        );
    {% endcall %}
    {% do adapter.commit() %}
{% endmacro %}


{# The steps that a model reads, looking through ephemeral models. #}
{% macro dasy_parents(node) %}
    {% set parents = [] %}
    {% for id in node.depends_on.nodes if id.startswith('model.dasy.') %}
        {% set parent = graph.nodes[id] %}
        {% if parent.config.materialized == 'ephemeral' %}
            {% do parents.extend(dasy.dasy_parents(parent)) %}
        {% else %}
            {% do parents.append(parent.name) %}
        {% endif %}
    {% endfor %}
    {% do return(parents | unique | list) %}
{% endmacro %}


{% macro dasy_check_installation() %}
    {% set version = '0.1.0' %}
    {% set table = dasy.dasy_store() ~ '.installation' %}
    {% set found = none %}
    {% if run_query("select to_regclass('" ~ table ~ "')::text")[0][0] %}
        {% set found = run_query('select max(version) from ' ~ table)[0][0] %}
    {% endif %}
    {% if found != version %}
        {% do exceptions.raise_compiler_error(
            'dasy database: This dbt package is dasy-db ' ~ version ~ ', but the schema '
            ~ dasy.dasy_schema() ~ (' is of version ' ~ found if found else ' is not set up')
            ~ '. Run `dasy init`, with the same version of dasy-db as the package.'
        ) %}
    {% endif %}
{% endmacro %}
