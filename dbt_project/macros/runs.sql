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


{# The dbt target that is publishing. `dasy run` has none, unless it stands for that of a project. #}
{% macro dasy_publisher() %}
    {% set schemas = var('dasy_schema', none) %}
    {% do return(var('dasy_target', {}) if dasy.dasy_solver() == 'python' else {
        'name': target.name,
        'schema': target.schema,
        'has_own_schema': schemas is mapping and target.name in schemas,
    }) %}
{% endmacro %}


{% macro dasy_check_target() %}
    {% do run_query('select %s.refuse_other_target(%s, %s)' % (
        dasy.dasy_store(), dasy.dasy_json(dasy.dasy_publisher()), dasy.dasy_text(dasy.dasy_schema())
    )) %}
{% endmacro %}


{# `dasy run` says this in its summary. #}
{% macro dasy_tell_of_changed_settings() %}
    {% set query %}
        select run_id, key, left((value -> 0)::text, 300), left((value -> 1)::text, 300)
        from (select * from {{ dasy.dasy_store() }}.runs order by run_id desc limit 1) as published,
            jsonb_each({{ dasy.dasy_store() }}.changed_settings(settings, {{ dasy.dasy_run_settings() }}))
        where not is_demo
        order by key
    {% endset %}
    {% for run_id, name, was, is_now in (run_query(query) if dasy.dasy_solver() == 'sql' else []) %}
        {% do log(
            'dasy: The settings differ from those of run %s: dasy_%s was %s, and is now %s.'
            % (run_id, name, was, is_now), info=true
        ) %}
    {% endfor %}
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
    {% set version = '0.10.0' %}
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
