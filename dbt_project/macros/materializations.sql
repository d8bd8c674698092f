{# One step of a run: an unlogged, analysed table, built under the run's lock. #}
{% materialization dasy_step, adapter='postgres' %}
    {% do dasy.dasy_build_step(sql) %}
    {% do return({'relations': [this.incorporate(type='table')]}) %}
{% endmaterialization %}


{# A step that is too large to be worth writing down, and is worked out by each that reads it. #}
{% materialization dasy_view, adapter='postgres' %}
    {% do dasy.dasy_build_step(sql, is_view=true) %}
    {% do return({'relations': [this.incorporate(type='view')]}) %}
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


{# A step is kept while its SQL and its parents stand. A model's `meta` can say otherwise:
   - always: it reads something that is no step, so it is built every time.
   - fingerprint: if it comes out as before, the steps that read it are kept. It may name a digest.
   - source: it reads the parcels or the blocks, and is kept while their rows stand.
   - is_marked: it reads the parcels, and records a mark of them (marks.sql).
   - patch_from: where it can, it replaces only the rows of the ids in that model, and takes its mark.
   - avoid: kinds of plan that the planner would choose, and that can take hours.
   - index: what follows `create index on` its table.
   - python_step: under `dasy run`, this step of Python's is a parent too. #}
{% macro dasy_build_step(sql, is_check=false, is_view=false) %}
    {% set store = dasy.dasy_store() %}
    {% set meta = model.config.meta %}
    {% set run_key = dasy.dasy_text(var('dasy_run_key', invocation_id)) %}
    {% set parents = dasy.dasy_parents(model, sql) %}
    {% if meta.python_step and dasy.dasy_solver() == 'python' %}
        {% do parents.append(meta.python_step) %}
    {% endif %}
    {% set probe = dasy.dasy_fingerprint(
        '(' ~ dasy.dasy_digested(meta.source, dasy.dasy_select(meta.source)) ~ ')', 'row_digest'
    ) if meta.source and dasy.dasy_is_local(meta.source) else none %}
    {% set is_patch = meta.patch_from and dasy.dasy_is_patch() %}
    {% set is_first = model.name == 'stg_dasy__run' %}
    {% if is_first %}
        {% do dasy.dasy_check_settings() %}
        {% do dasy.dasy_check_installation() %}
        {% do dasy.dasy_check_stored_model() %}
    {% endif %}

    {% call statement('begin_step', fetch_result=true) %}
        {% if is_first %}
            select {{ store }}.claim_run({{ run_key }}, hold => false);
            {% if flags.FULL_REFRESH %}
                delete from {{ store }}.steps;
                update {{ store }}.claim set is_full_refresh = true;
            {% endif %}
        {% endif %}
        select {{ store }}.begin_step(
            {{ run_key }},
            '{{ local_md5(tojson(dasy.dasy_settings(), sort_keys=true)) }}',
            '{{ model.name }}',
            {{ dasy.dasy_texts(parents) }},
            recipe => '{{ local_md5(sql) }}',
            may_keep => {{ not meta.always and not (meta.source and not probe) }}
            and to_regclass({{ dasy.dasy_text(this | string) }}) is not null,
            probe => {{ dasy.dasy_text(probe) }}
        )
    {% endcall %}

    {% if load_result('begin_step').data[0][0] %}
        {% call statement('main') %}
            {% for plan in meta.avoid or [] %}
                set local enable_{{ plan }} = off;
            {% endfor %}
            {% if is_patch %}
                delete from {{ this }} where id_key in (select id_key from {{ ref(meta.patch_from) }});
                insert into {{ this }}
            {% elif is_view %}
                drop view if exists {{ this }} cascade;
                create view {{ this }} as
            {% else %}
                drop table if exists {{ this }} cascade;
                create unlogged table {{ this }} as
            {% endif %}
            {{ sql }}
            ;
            {% if is_check %}
                select {{ store }}.refuse(kind, message) from {{ this }};
            {% endif %}
            {% if meta.index and not is_patch %}
                create index on {{ this }} {{ meta.index }};
            {% endif %}
            {% if meta.source %}
                {% set fingerprint = dasy.dasy_fingerprint(this, 'row_digest') %}
            {% elif meta.fingerprint is string %}
                {% set fingerprint = dasy.dasy_fingerprint(this, meta.fingerprint) %}
            {% elif meta.fingerprint or is_check %}
                {% set fingerprint = dasy.dasy_fingerprint(this, dasy.dasy_hash('found::text')) %}
            {% endif %}
            select {{ store }}.end_step(
                {{ dasy.dasy_text(this | string) }},
                {{ dasy.dasy_text(fingerprint or none) }},
                reads_source => {{ meta.source is defined }}
                {% if meta.is_marked %}
                    , outcome => {{ dasy.dasy_mark() }}
                {% elif meta.patch_from %}
                    , outcome => (
                        select result from {{ store }}.steps where step = '{{ meta.patch_from }}'
                    )
                {% endif %}
            )
        {% endcall %}
    {% else %}
        {% do store_raw_result('main', message='KEPT', code='KEPT', rows_affected=0) %}
    {% endif %}
    {% do adapter.commit() %}
{% endmacro %}


{% macro dasy_fingerprint(relation, digest) %}
    {% set totals = 'row(count(*), sum(' ~ digest ~ '))::text' %}
    {% do return('select ' ~ totals ~ ' from ' ~ relation ~ ' as found') %}
{% endmacro %}


{# The steps that a model reads with these settings. It may `ref` more, which then need no build. #}
{% macro dasy_parents(node, sql) %}
    {% set parents = [] %}
    {% for id in node.depends_on.nodes if id.startswith('model.dasy.') %}
        {% set name = id.removeprefix('model.dasy.') %}
        {% if modules.re.search(name ~ '\\b', sql) %}
            {% do parents.append(name) %}
        {% endif %}
    {% endfor %}
    {% do return(parents) %}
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
