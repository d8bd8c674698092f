-- The SQL for whether a row is in one of `parts`. Null stands for all of them.
create or replace function dasy_store.in_parts(kind text, parts integer[])
returns text
language sql
stable
as $$
    select coalesce(dasy_store.part_of(kind) || ' = any(' || quote_literal(parts) || ')', 'true');
$$;
