-- The SRID of a CRS written as 3071, EPSG:3071 or ESRI:102003.
create or replace function dasy_store.find_srid(crs text)
returns integer
language plpgsql
stable
strict
set search_path from current
as $$
declare
    found_srid integer;
begin
    select min(srid) into found_srid
    from spatial_ref_sys
    where upper(crs) in (srid::text, upper(auth_name) || ':' || auth_srid);
    if found_srid is null then
        perform dasy_store.refuse('input', format(
            'The CRS %s is not in the table spatial_ref_sys. Write it like EPSG:3071.', crs
        ));
    end if;
    return found_srid;
end;
$$;
