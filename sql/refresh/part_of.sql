-- The SQL for the part that a row is in. A table with no kind of part is all in part 0.
create or replace function dasy_store.part_of(kind text)
returns text
language sql
immutable
as $$
    select case kind
        when 'county' then 'county_key'
        when 'blocks' then 'dasy_store.block_part(block_number)'
        else '0::integer'
    end;
$$;
