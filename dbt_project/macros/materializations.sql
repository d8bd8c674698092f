{# A table that is built only where its input has changed. refresh.sql has the mechanism. #}
{% materialization dasy_step, adapter='postgres' %}
    {% do return(dasy.dasy_step(sql, dasy.dasy_write_table)) %}
{% endmaterialization %}


{# A table of problems, as `kind` and `message`. The first of them stops the run. #}
{% materialization dasy_check, adapter='postgres' %}
    {% do return(dasy.dasy_step(sql, dasy.dasy_write_check)) %}
{% endmaterialization %}


{# The store's table of shapes, which only gains rows, as earlier runs still need theirs. #}
{% materialization dasy_shapes, adapter='postgres' %}
    {% do return(dasy.dasy_step(sql, dasy.dasy_write_shapes)) %}
{% endmaterialization %}


{# The first model of a run, which takes the lock. #}
{% materialization dasy_start, adapter='postgres' %}
    {% do dasy.dasy_check_settings() %}
    {% do dasy.dasy_check_database() %}
    {% do dasy.dasy_check_installation() %}
    {% if not flags.EMPTY %}
        {% do dasy.dasy_check_target() %}
        {% do run_query(dasy.dasy_start_run()) %}
        {% do dasy.dasy_check_stored_model() %}
    {% endif %}
    {% do return(dasy.dasy_step(sql, dasy.dasy_write_table)) %}
{% endmaterialization %}


{# A view that `dasy init` made. dbt only names it, so that views and grants on it survive. #}
{% materialization dasy_published, adapter='postgres' %}
    {% set is_changed = (pre_hooks or post_hooks or config.get('grants')) and not flags.EMPTY %}
    {% if is_changed %}
        {% do dasy.dasy_check_target() %}
        {% do run_hooks(pre_hooks, inside_transaction=false) %}
        {% call statement('begin') %} begin {% endcall %}
        {% do run_hooks(pre_hooks) %}
    {% endif %}
    {% call statement('main', auto_begin=false) %}
        select from {{ this }} limit 0
    {% endcall %}
    {% if is_changed %}
        {% do dasy.dasy_commit() %}
    {% endif %}
    {% do return({'relations': [this.incorporate(type='view')]}) %}
{% endmaterialization %}


{# Each writer gives the SQL that puts a query's rows in place: all of them, or the stale parts. #}
{% macro dasy_write_table(query, stale) %}
    {% if stale %}
        delete from {{ this }} where {{ stale }};
        insert into {{ this }} select * from ({{ query }}) as fresh where {{ stale }};
    {% else %}
        drop table if exists {{ this }} cascade;
        {# It is analysed as it is built, and autovacuum would only compete with the run. #}
        create unlogged table {{ this }}
        with (autovacuum_vacuum_insert_threshold = -1, autovacuum_analyze_threshold = 2000000000)
        as {{ query }};
        {% for index in model.config.meta.get('index', []) %}
            create index on {{ this }} using {{ index }};
        {% endfor %}
    {% endif %}
{% endmacro %}


{% macro dasy_write_check(query, stale) %}
    {{ dasy.dasy_write_table(query, stale) }}
    select {{ dasy.dasy_store() }}.refuse(kind, message) from {{ this }};
{% endmacro %}


{# A few shapes are looked up in the index. For all, one join is far quicker. #}
{% macro dasy_write_shapes(query, stale) %}
    insert into {{ this }} (shape_key, geom, outline)
    select * from ({{ query }}) as fresh
    {% if stale %}
        on conflict do nothing;
    {% else %}
        where not exists (select from {{ this }} as stored where stored.shape_key = fresh.shape_key);
        select {{ dasy.dasy_store() }}.index_results('{shapes}', only_unique => true);
    {% endif %}
{% endmacro %}


{# Grants are only ever added, so that those of `dasy init` and of administrators stand. The commit
   is written out, as dbt leaves its own unsent under `autocommit`. #}
{% macro dasy_commit() %}
    {% if config.get('grants') or post_hooks %}
        {% do apply_grants(this, config.get('grants'), should_revoke=false) %}
        {% do run_hooks(post_hooks) %}
    {% endif %}
    {% if 'autocommit' in target and target.autocommit %}
        {% call statement('commit') %} commit {% endcall %}
    {% endif %}
    {% do adapter.commit() %}
    {% if post_hooks %}
        {% do run_hooks(post_hooks, inside_transaction=false) %}
    {% endif %}
{% endmacro %}
