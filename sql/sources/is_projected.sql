-- Whether a CRS measures in lengths, not degrees.
create or replace function dasy_store.is_projected(crs_srid integer)
returns boolean
language sql
stable
parallel safe
set search_path from current
as $$
    select coalesce(nullif(srtext, '') ~ 'PROJCS|PROJCRS', proj4text !~ 'longlat|latlong')
    from spatial_ref_sys
    where srid = crs_srid;
$$;
