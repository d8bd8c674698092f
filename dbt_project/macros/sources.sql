{# The relation that a var names: a table's name, or {table: ...}, {ref: ...}, {source: [...]}. #}
{% macro dasy_relation(given) %}
    {% if given is string %}
        {% do return(given) %}
    {% endif %}
    {% for key in given if key not in ['table', 'ref', 'source', 'columns', 'crs', 'counts'] %}
        {% do exceptions.raise_compiler_error(
            'dasy input: A dasy source has no key ' ~ key
            ~ '. Give table, ref or source, and if needed columns, crs and counts.'
        ) %}
    {% endfor %}
    {% if given.get('ref') %}
        {% do return(ref(given['ref']) | string) %}
    {% elif given.get('source') %}
        {% do return(source(*given['source']) | string) %}
    {% endif %}
    {% do return(given.get('table')) %}
{% endmacro %}


{# The `rows` of the parcels or blocks, each with a digest of its geometry and one of all of it. #}
{% macro dasy_digested(kind, rows) %}
    {% set columns = {
        'parcels': 'parcel_id, property_class, aux_class, improvement_value, units, bedrooms,'
        ~ ' floor_area, unit_type, year_built',
        'blocks': 'population, housing_units, occupied_units, group_quarters, counts::text',
    } %}
    select
        *,
        {{ dasy.dasy_digest(columns[kind] ~ ', block_id, unreadable, geom_digest::text') }}
            as row_digest
    from (
        select
            *,
            case when not st_isempty(geom) then hash_record_extended(row(geom::bytea), 1) end
                as geom_digest
        from ({{ rows }}) as given
        {{ dasy.dasy_fence() }}
    ) as hashed
{% endmacro %}


{# Whether the source is cheap to scan again. A view or a foreign table is read once in a run. #}
{% macro dasy_is_local(kind) %}
    {% set given = dasy.dasy_setting(kind) %}
    {% do return(not given or not execute or run_query(
        'select relkind::text from pg_class where oid = '
        ~ dasy.dasy_text(dasy.dasy_relation(given)) ~ '::regclass'
    )[0][0] in ['r', 'm']) %}
{% endmacro %}


{# The parcels or blocks, one column for each role, from the user's relation or as loaded. #}
{% macro dasy_select(kind) %}
    {% set loaded = source('dasy_source', 'parcels' if kind == 'parcels' else 'block_rows') %}
    {% set given = dasy.dasy_setting(kind) %}
    {% if not given %}
        {% do return('select * from ' ~ loaded) %}
    {% endif %}
    {% set relation = dasy.dasy_relation(given) %}
    {% if not execute %}
        {% do return('') %}
    {% endif %}

    {% set options = {} if given is string else given %}
    {% set columns = dasy.dasy_match_columns(kind, relation, options) %}
    {% set roles = {} %}
    {% for column in columns if not column.is_count %}
        {% do roles.update({column.role: column}) %}
    {% endfor %}
    {% set least = '0' if kind == 'blocks' else "'-1e300'" %}

    select
        {% for role, column in roles.items() if role not in ['geometry', 'x', 'y'] -%}
            {% if column.is_number -%}
                {{ dasy.dasy_number(column, least) }} as {{ role }},
            {% else -%}
                {{ column.name or 'null' }}::text as {{ role }},
            {% endif -%}
        {% endfor -%}
        '{}'::jsonb
        {% for column in columns if column.is_count -%}
            || jsonb_build_object(
                {{ dasy.dasy_text(column.role) }}, {{ dasy.dasy_number(column, least) }}
            )
        {% endfor -%}
        as counts,
        nullif(concat_ws(
            '; ', null
            {% for column in columns if column.is_number and column.name -%}
                , case
                    when {{ dasy.dasy_number(column, least) }} is null
                        then {{ dasy.dasy_text(column.role ~ ': ') }}
                        || nullif(btrim({{ column.name }}::text), '')
                end
            {% endfor -%}
        ), '') as unreadable,
        {{ dasy.dasy_geometry(roles, options.get('crs')) }} as geom
    from {{ columns[0].relation }}
{% endmacro %}


{% macro dasy_match_columns(kind, relation, options) %}
    {% set query %}
        select to_jsonb(matched)::text
        from {{ dasy.dasy_store() }}.match_columns(
            '{{ kind }}',
            {{ dasy.dasy_text(relation) }}::regclass,
            {{ dasy.dasy_json(options.get('columns') or {}) }},
            {{ dasy.dasy_texts(options.get('counts') or []) }}
        ) as matched
    {% endset %}
    {% set columns = [] %}
    {% for row in run_query(query) %}
        {% do columns.append(fromjson(row[0])) %}
    {% endfor %}
    {% do return(columns) %}
{% endmacro %}


{# A column as a finite number of at least `least`, else null. #}
{% macro dasy_number(column, least="'-1e300'") %}
    {% if column.type_name in ['smallint', 'integer', 'bigint', 'numeric', 'double precision'] %}
        {% set number = column.name ~ '::double precision' %}
    {% else %}
        {% set number = dasy.dasy_store() ~ '.to_number(' ~ (column.name or 'null') ~ '::text)' %}
    {% endif %}
    {% do return(
        'case when ' ~ number ~ ' between ' ~ least ~ " and '1e300' then " ~ number ~ ' end'
    ) %}
{% endmacro %}


{% macro dasy_geometry(roles, crs) %}
    {% if roles.geometry.name %}
        {% set geometry = roles.geometry.name ~ '::geometry' %}
    {% elif 'x' in roles and roles.x.name and roles.y.name %}
        {% set geometry =
            'st_makepoint(' ~ dasy.dasy_number(roles.x) ~ ', ' ~ dasy.dasy_number(roles.y) ~ ')' %}
    {% else %}
        {% do return('null::geometry') %}
    {% endif %}
    {% if crs %}
        {% set srid = dasy.dasy_store() ~ '.find_srid(' ~ dasy.dasy_text(crs) ~ ')' %}
        {% do return('st_setsrid(' ~ geometry ~ ', (select ' ~ srid ~ '))') %}
    {% endif %}
    {% do return(geometry) %}
{% endmacro %}
