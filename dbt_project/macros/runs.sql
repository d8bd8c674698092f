{# What makes the models of one or more dbt commands one run: a lock, a key and the same settings. #}

{% macro dasy_run_key() %}
    {% do return(dasy.dasy_text(var('dasy_run_key', invocation_id))) %}
{% endmacro %}


{% macro dasy_run_settings() %}
    {% do return(dasy.dasy_json(dict(dasy.dasy_recorded_settings(), target=dasy.dasy_publisher()))) %}
{% endmacro %}


{% macro dasy_start_run() %}
    select {{ dasy.dasy_store() }}.start_run(
        {{ dasy.dasy_run_key() }},
        {{ dasy.dasy_run_settings() }},
        full_refresh => {{ flags.FULL_REFRESH is true }}
    );
    commit
{% endmacro %}


{# A command with no key of its own, such as `dbt retry`, may go on with a run that has stopped. #}
{% macro dasy_begin_step(parents) %}
    {% if var('dasy_run_key', none) is none %}
        select {{ dasy.dasy_store() }}.resume_run({{ dasy.dasy_run_key() }});
        commit;
    {% endif %}
    begin;
    select {{ dasy.dasy_store() }}.begin_step(
        {{ dasy.dasy_run_key() }},
        {{ dasy.dasy_run_settings() }},
        {{ dasy.dasy_text(this.identifier) }},
        {{ dasy.dasy_texts(parents) }}
    )
{% endmacro %}


{# The dbt target that is publishing. `dasy run` has none. #}
{% macro dasy_publisher() %}
    {% do return(
        {'name': target.name, 'schema': target.schema} if dasy.dasy_solver() == 'sql' else {}
    ) %}
{% endmacro %}


{# The package builds in its own schemas, so a development target would publish over production. #}
{% macro dasy_check_target() %}
    {% set schemas = var('dasy_schema', none) %}
    {% if dasy.dasy_publisher() and not (schemas is mapping and target.name in schemas) %}
        {% for name, schema in run_query('table ' ~ dasy.dasy_store() ~ '.publisher')
            if name != target.name and schema != target.schema %}
            {% do exceptions.raise_compiler_error(
                'dasy input: The schema ' ~ dasy.dasy_schema() ~ ' was last published by the target '
                ~ name ~ ', and this is the target ' ~ target.name ~ '. Nothing was changed. Give '
                ~ 'each target its schema in the var dasy_schema, as in {' ~ name ~ ': '
                ~ dasy.dasy_schema() ~ ', ' ~ target.name ~ ': dasy_trial}, and set up a new one '
                ~ 'with `dasy init --schema dasy_trial`.'
            ) %}
        {% endfor %}
    {% endif %}
{% endmacro %}


{# dbt puts the name that it connects by before every table, and PostgreSQL knows no other than its own. #}
{% macro dasy_check_database() %}
    {% set name = run_query('select current_database()')[0][0] %}
    {% if name != target.database %}
        {% do exceptions.raise_compiler_error(
            'dasy database: ' ~ target.database ~ ' is a pool alias for the database ' ~ name
            ~ ', and dbt cannot work through one. Connect to the server itself, or have the pooler, '
            ~ 'such as PgBouncer, offer the database as ' ~ name ~ '.'
        ) %}
    {% endif %}
{% endmacro %}


{% macro dasy_check_installation() %}
    {% set version = '0.8.0' %}
    {% set table = dasy.dasy_store() ~ '.installation' %}
    {% set found = none %}
    {% if run_query("select to_regclass('" ~ table ~ "')::text")[0][0] %}
        {% set found = run_query('select max(version) from ' ~ table)[0][0] %}
    {% endif %}
    {% if found != version %}
        {% do exceptions.raise_compiler_error(
            'dasy database: This dbt package is dasy-db ' ~ version ~ ', but the schema '
            ~ dasy.dasy_schema() ~ (' is of version ' ~ found if found else ' is not set up')
            ~ '. Run `dasy init` or the script of `dasy init --sql`, with the same version of dasy-db as the package.'
        ) %}
    {% endif %}
{% endmacro %}
