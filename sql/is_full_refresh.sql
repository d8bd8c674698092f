-- Whether the run in progress is to take nothing over from the published result.
create or replace function dasy_store.is_full_refresh()
returns boolean
language sql
stable
parallel safe
as $$
    select is_full_refresh from dasy_store.claim;
$$;
