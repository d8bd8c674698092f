-- An extent in longitude and latitude, or null where its CRS cannot hold such coordinates.
create or replace function dasy_store.on_earth(extent geometry)
returns geometry
language plpgsql
stable
strict
set search_path from current
as $$
declare
    degrees geometry;
begin
    degrees := st_envelope(st_transform(extent, 4326));
    return case when degrees @ st_makeenvelope(-360, -90, 360, 90, 4326) then degrees end;
exception when internal_error then
    return null;
end;
$$;
