-- The ids of the county, tract and block group that a census id lies in, and last its own.
create or replace function dasy_store.census_areas(block_id text)
returns text[]
language sql
immutable
parallel safe
as $$
    select case case when ltrim(block_id, '0123456789') = '' then length(block_id) end
        when 11 then array[left(block_id, 5)]
        when 12 then array[left(block_id, 5), left(block_id, 11)]
        when 15 then array[left(block_id, 5), left(block_id, 11), left(block_id, 12)]
    end || block_id;
$$;
