-- The key of an advisory lock of this schema. A whole command holds `run`; each step shares `step`.
create or replace function dasy_store.lock_key(purpose text)
returns bigint
language sql
immutable
as $$
    select pg_catalog.hashtextextended('dasy_store ' || purpose, 0);
$$;
