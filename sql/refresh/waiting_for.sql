-- A sentence on who else has a table open, and so would delay replacing it. Null if no one has.
create or replace function dasy_source.waiting_for(wanted regclass)
returns text
language sql
set search_path = pg_catalog
as $$
    select 'Waiting for ' || string_agg(distinct format(
        '%s (process %s of %s)', coalesce(nullif(application_name, ''), 'a query'), pid, usename
    ), ' and ') || ' to finish with ' || wanted::text || '.'
    from pg_locks
    inner join pg_stat_activity using (pid)
    where relation = wanted and granted and pid <> pg_backend_pid() and usename is not null
        and database = (select oid from pg_database where datname = current_database());
$$;
