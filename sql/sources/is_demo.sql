-- Whether a run with these settings reads the demo's parcels.
create or replace function dasy_store.is_demo(settings jsonb)
returns boolean
language sql
stable
parallel safe
as $$
    select settings ->> 'parcels' is null and exists (select from dasy_source.loads where is_demo);
$$;
