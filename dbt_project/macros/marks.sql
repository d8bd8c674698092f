{# A mark says which table the parcels were read from, and which transactions had ended by then. If
   that table still has as many rows, all from those transactions, it has not been written since,
   and no row need be compared. Any doubt only costs the comparison. #}

{# A query for the parcels' table: its `name`, and as its `identity` all that can change what is read
   though no row is written. It finds no relation whose rows can come and go in other ways. #}
{% macro dasy_parcel_table() %}
    {% set given = dasy.dasy_setting('parcels') %}
    {% set name = dasy.dasy_relation(given) if given else source('dasy_source', 'parcels') %}
    select
        format('%s.%I', class.relnamespace::regnamespace, class.relname) as name,
        md5(concat_ws(
            ' ',
            '{{ local_md5(dasy.dasy_select('parcels')) }}',
            class.oid,
            class.relfilenode,
            array(select xmin::text from pg_attribute where attrelid = class.oid order by attnum),
            array(select enumlabel from pg_enum order by oid)
        )) as identity
    from pg_class as class
    where
        class.oid = {{ dasy.dasy_text(name) }}::regclass
        -- Extensions can keep a table's rows elsewhere.
        and class.relam = (select oid from pg_am where amname = 'heap')
        and pg_relation_size(class.oid) > 0
        and class.relkind in ('r', 'm')
        and not class.relhassubclass
        and not class.relrowsecurity
        -- A grant on some columns does not cover xmin.
        and has_table_privilege(class.oid, 'select')
{% endmacro %}


{# The mark for a read that is about to begin, as SQL. #}
{% macro dasy_mark() %}
    {% set tables = run_query(dasy.dasy_parcel_table()) %}
    {% do return(dasy.dasy_json({
        'table': tables[0].identity if tables else none,
        'horizon': run_query('select pg_snapshot_xmin(pg_current_snapshot())::text')[0][0],
    })) %}
{% endmacro %}


{# Whether the kept parcels' mark shows their table unwritten. It is SQL, so as to be judged after the
   next mark is taken. A mark expires long before the ages of transactions wrap around. #}
{% macro dasy_is_unwritten() %}
    {% set table = dasy.dasy_parcel_table() %}
    {% set tables = run_query(table) %}
    {% if tables %}
        exists (
            with writers (writer, row_count) as materialized (
                select xmin, count(*) from {{ tables[0].name }} group by xmin
            )
            select 1
            from {{ dasy.dasy_store() }}.steps
            where
                step = 'int_dasy__parcels'
                and result ->> 'table' = (select identity from ({{ table }}) as found)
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
