{# A mark says which table the parcels were read from, and which transactions had ended by then. If
   that table still has as many rows, all from those transactions, it has not been written since,
   and no row need be compared. Any doubt only costs the comparison. #}

{# The parcels' table: its `name`, and as its `identity` all that can change what is read though no
   row is written. It is empty for a relation whose rows can come and go in other ways. #}
{% macro dasy_parcel_table() %}
    {% set given = dasy.dasy_setting('parcels') %}
    {% set name = dasy.dasy_relation(given) if given else source('dasy_source', 'parcels') %}
    {% set query %}
        select
            class.oid::regclass::text as name,
            md5(concat_ws(
                ' ',
                {{ dasy.dasy_text(dasy.dasy_select('parcels')) }},
                class.oid,
                class.relfilenode,
                array(select xmin::text from pg_attribute where attrelid = class.oid order by attnum),
                array(select enumlabel from pg_enum order by oid)
            )) as identity
        from pg_class as class
        where
            class.oid = {{ dasy.dasy_text(name) }}::regclass
            and class.relkind in ('r', 'm')
            -- Extensions can keep a table's rows elsewhere.
            and class.relam = (select oid from pg_am where amname = 'heap')
            and pg_relation_size(class.oid) > 0
            and not class.relhassubclass
            and not class.relrowsecurity
            -- A grant on some columns does not cover xmin.
            and has_table_privilege(class.oid, 'select')
    {% endset %}
    {% set rows = run_query(query) %}
    {% do return(rows[0].dict() if rows else {}) %}
{% endmacro %}


{# The mark for a read that is about to begin, as SQL. #}
{% macro dasy_mark() %}
    {% do return(dasy.dasy_json({
        'table': dasy.dasy_parcel_table().get('identity'),
        'horizon': run_query('select pg_snapshot_xmin(pg_current_snapshot())::text')[0][0],
    })) %}
{% endmacro %}


{# Whether the kept parcels' mark shows their table unwritten, as SQL. A mark expires long before
   the ages of transactions wrap around. #}
{% macro dasy_is_unwritten() %}
    {% set table = dasy.dasy_parcel_table() %}
    {% if table %}
        exists (
            with writers (writer, row_count) as materialized (
                select xmin, count(*) from {{ table.name }} group by xmin
            )
            select 1
            from {{ dasy.dasy_store() }}.steps
            where
                step = 'int_dasy__parcels'
                and result ->> 'table' = '{{ table.identity }}'
                and pg_snapshot_xmax(pg_current_snapshot())::text::bigint
                - (result ->> 'horizon')::bigint between 0 and 1e9
                and (select sum(copies) from {{ dasy.dasy_kept_parcels() }}) = (
                    select sum(row_count)
                    from writers
                    having min(age(writer)) > age(xid((result ->> 'horizon')::xid8))
                )
        )
    {% else %}
        false
    {% endif %}
{% endmacro %}
