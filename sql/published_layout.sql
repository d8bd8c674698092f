-- The digest of the blocks and settings under which the published parcels were placed.
create or replace function dasy_store.published_layout()
returns text
language sql
stable
parallel safe
as $$
    select layout from dasy_store.runs order by run_id desc limit 1;
$$;
