-- Create the missing indexes of some of the store's tables, and return how many there were. They
-- are written beside their views. Building them after the first result is several times faster
-- than filling them row by row, and does not block readers.
create or replace function dasy_store.index_results(
    tables text[], only_unique boolean default false
)
returns integer
language plpgsql
set search_path from current
as $$
declare
    wanted text;
    created integer := 0;
begin
    for wanted in
        select statement from dasy_store.indexes
        where on_table = any(tables) and to_regclass('dasy_store.' || name) is null
            and (statement ~ '^create unique' or not only_unique)
        order by on_table, name
    loop
        execute wanted;
        created := created + 1;
    end loop;
    return created;
end;
$$;
