{# The one way to refresh. A table is made of parts, and a part is built again when the digest of its
   input has changed: the model's SQL, and the rows that it reads. sql/refresh/stale_parts.sql keeps the
   digests, and docs/architecture.md explains them. A model's `meta` may say:

   - part: `county` or `blocks`. It then sees only the stale parts of each parent that has them.
     Without it, the whole table is one part.
   - of_neighbors: a parent that it reads for its blocks' neighbours too.
   - source: `parcels`, `blocks`, `buildings` or `baseline`, if it reads them.
   - always: it reads something that has no digest, so it is built every time. Any other model that
     does so is refused.
   - avoid: kinds of plan that would be slow. With a part, that is a nested loop unless it says so.
   - index: indexes for its readers. #}
{% macro dasy_step(sql, write) %}
    {% if dasy.dasy_is_unused() %}
        {% do store_raw_result('main', message='NOT NEEDED', code='NOT NEEDED', rows_affected=0) %}
        {% do return({'relations': []}) %}
    {% elif flags.EMPTY %}
        {% do return(dasy.dasy_empty_step(sql)) %}
    {% endif %}
    {% set store, meta = dasy.dasy_store(), model.config.meta %}
    {% set name = dasy.dasy_text(this.identifier) %}
    {% set inputs = dasy.dasy_inputs(sql) %}
    {% set parents = inputs.steps %}
    {% if pre_hooks %}
        {% do run_hooks(pre_hooks, inside_transaction=false) %}
    {% endif %}
    {% call statement('begin') %}{{ dasy.dasy_begin_step(parents.keys() | list + inputs.appended.keys() | list) }}{% endcall %}
    {% if pre_hooks %}
        {% do run_hooks(pre_hooks) %}
    {% endif %}

    {# A view or a foreign table is read once, into a copy. #}
    {% set given = dasy.dasy_source(meta.source) if meta.source else none %}
    {% set copy = this.schema ~ '.copied_' ~ meta.source if given and not given.is_table else none %}
    {% set rows = 'select * from ' ~ copy if copy else given and given.rows %}
    {% call statement('stale_parts', fetch_result=true) %}
        {% if copy %}
            create unlogged table {{ copy }} as {{ given.rows }};
        {% endif %}
        select
            is_kept, stale, array_to_string(cut_parents, ' '), outcome,
            {{ dasy.dasy_schema('source') }}.waiting_for(to_regclass({{ dasy.dasy_text(this.render()) }}))
        from {{ store }}.stale_parts(
            {{ name }},
            built => to_regclass({{ dasy.dasy_text(this.render()) }}),
            recipe => {{ dasy.dasy_recipe(sql, inputs.tables.values()) }},
            parents => {{ dasy.dasy_texts(parents.keys()) }},
            part => {{ dasy.dasy_text(meta.get('part')) }},
            of_neighbors => {{ dasy.dasy_text(meta.get('of_neighbors')) }},
            source => {{ dasy.dasy_text(given and dasy.dasy_digested(meta.source, rows)) }},
            may_keep => {{ not meta.always }}
        )
    {% endcall %}
    {% set is_kept, stale, cut_parents, outcome, waiting = load_result('stale_parts').data[0] %}
    {% if waiting and not (is_kept or stale or model.config.materialized == 'dasy_shapes') %}
        {% do log(waiting, info=true) %}
    {% endif %}

    {% call statement('main') %}
        {% if not is_kept %}
            {% if not meta.always %}
                select {{ store }}.refuse_unwatched(
                    {{ name }},
                    query => {{ dasy.dasy_text(sql ~ '\n') }},
                    watched => {{ dasy.dasy_texts(dasy.dasy_watched(inputs)) }}
                );
            {% endif %}
            {# The planner cannot tell how many rows some parts hold, and a wrong loop takes hours. #}
            {% for plan in meta.get('avoid', ['nestloop'] if meta.part else []) %}
                set local enable_{{ plan }} = off;
            {% endfor %}
            {{ write(dasy.dasy_cut(sql, parents, cut_parents.split(), rows, stale), stale) }}
            select {{ store }}.record_parts({{ name }}, {{ dasy.dasy_text(this.render()) }});
        {% endif %}
        {% if copy %}
            drop table {{ copy }};
        {% endif %}
        select {{ store }}.end_step(
            {{ name }}, source => {{ dasy.dasy_text(given and dasy.dasy_digested(meta.source, given.rows)) }}
        )
    {% endcall %}
    {% do store_raw_result('main', message=outcome, code=outcome.split()[0], rows_affected=0) %}
    {% do dasy.dasy_commit() %}
    {% do return({'relations': [this.incorporate(type='table')]}) %}
{% endmacro %}


{# SQL for a digest of a model's SQL, and of the small `tables` that it reads and no step writes. #}
{% macro dasy_recipe(sql, tables) %}
    '{{ local_md5(sql) }}'
    {% for table in tables %}
        || (select coalesce(sum(hashtextextended(found::text, 0)), 0) from {{ table }} as found)
    {% endfor %}
{% endmacro %}


{# A model's SQL, reading only the `stale` parts of its parents and of the source's `rows`. #}
{% macro dasy_cut(sql, parents, cut_parents, rows, stale) %}
    {% set query = namespace(sql=sql) %}
    {% set inputs = {} %}
    {% for name in cut_parents if stale %}
        {% do inputs.update({name: 'select * from ' ~ parents[name] ~ ' where ' ~ stale}) %}
        {% set query.sql = modules.re.sub(dasy.dasy_mention(parents[name]), name, query.sql) %}
    {% endfor %}
    {% if rows %}
        {% set wanted = (stale or 'true').replace('county_key', dasy.dasy_county_key()) %}
        {% do inputs.update({'dasy_rows': 'select * from (' ~ rows ~ ') as given where ' ~ wanted}) %}
        {% set loaded = dasy.dasy_loaded(model.config.meta.source).render() %}
        {% set query.sql = query.sql.replace('from ' ~ loaded, 'from dasy_rows') %}
    {% endif %}
    {% for name, input in inputs.items() %}
        {{ 'with' if loop.first else ',' }} {{ name }} as not materialized ({{ input }})
    {% endfor %}
    {{ 'select * from (' ~ query.sql ~ '\n) as model' if inputs else sql ~ '\n' }}
{% endmacro %}


{% macro dasy_digested(kind, rows) %}
    {% do return('(' ~ dasy.dasy_source_rows(kind, '(' ~ rows ~ ') as given') ~ ')') %}
{% endmacro %}


{# Under `--empty` a missing table is made with no rows, and nothing else is touched. dbt wraps each
   relation in a subquery for that, which cannot take the model's alias. #}
{% macro dasy_empty_step(sql) %}
    {% call statement('main') %}
        begin;
        select {{ dasy.dasy_store() }}.tune_transaction();
        create unlogged table if not exists {{ this }} as
        {{ modules.re.sub('\\(select \\* from (.+?) where false limit 0\\) _dbt_\\w+', '\\1', sql) }}
        with no data;
        select {{ dasy.dasy_store() }}.hand_over({{ dasy.dasy_text(this.render()) }});
        commit
    {% endcall %}
    {% do adapter.commit() %}
    {% do return({'relations': [this.incorporate(type='table')]}) %}
{% endmacro %}
