-- The part that a block is in. Blocks are numbered by id, so a part's blocks lie close together.
create or replace function dasy_store.block_part(block_number integer)
returns integer
language sql
immutable
parallel safe
as $$
    select block_number / 16;
$$;
