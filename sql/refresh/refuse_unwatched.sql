-- Refuse a step whose `query` reads a table other than through the `watched` relations, as a
-- refresh would keep its rows after that table had changed. Naming a table locks it, so the locks
-- tell what a query reads, through views too. They do not tell what a function in it would read.
create or replace function dasy_store.refuse_unwatched(name text, query text, watched text[])
returns void
language plpgsql
as $$
declare
    locked constant text := 'select array(select relation from pg_locks where pid = pg_backend_pid())';
    relation text;
    allowed oid[];
    used oid[];
begin
    foreach relation in array watched loop
        execute format('select from %s as watched where false', relation);
    end loop;
    execute locked into allowed;
    execute format('select from (%s) as step where false', query);
    execute locked into used;

    perform dasy_store.refuse('input', format(
        '%s reads %s, which a refresh does not watch, so it could be kept when that has changed. Read a '
        'model by ref(), or a small table by source() with the meta {refresh: rows}. Or give the '
        'model the meta {always: true}.', name, string_agg(oid::regclass::text, ', ' order by relname)
    ))
    from pg_class
    where oid = any(used) and oid = any(allowed) is not true and relkind in ('r', 'p', 'm', 'f')
        and relnamespace <> 'pg_catalog'::regnamespace and relname <> 'spatial_ref_sys'
    having count(*) > 0;
end;
$$;
