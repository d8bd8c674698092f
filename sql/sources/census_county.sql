-- A census id opens with its county's five digits. Other ids tell no county.
create or replace function dasy_store.census_county(block_id text)
returns text
language sql
immutable
parallel safe
as $$
    select case
        when length(block_id) between 11 and 15 and ltrim(block_id, '0123456789') = ''
            then left(block_id, 5)
    end;
$$;
