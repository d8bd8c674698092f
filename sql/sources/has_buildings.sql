-- Whether a run with these settings has buildings. The demo's go with the demo's parcels alone.
create or replace function dasy_store.has_buildings(settings jsonb)
returns boolean
language sql
stable
as $$
    select settings ->> 'buildings' is not null or (
        exists (select from dasy_source.buildings)
        and (settings ->> 'parcels' is null or not exists (
            select from dasy_source.loads where table_name = 'buildings' and is_demo
        ))
    );
$$;
