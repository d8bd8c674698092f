-- The SQL for whether a row is in one of `block_ids`, which the statement takes as $1. A null among
-- them stands for no block, and a null in place of them for all.
create or replace function dasy_store.in_blocks(block_ids text[])
returns text
language sql
immutable
as $$
    select case
        when block_ids is null then 'true'
        when array_position(block_ids, null) is null then 'block_id = any($1)'
        else '(block_id = any($1) or block_id is null)'
    end;
$$;
