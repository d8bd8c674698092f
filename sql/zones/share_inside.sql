create or replace function dasy.share_inside(shape geometry, zone geometry)
returns double precision
language plpgsql
immutable
strict
parallel safe
set search_path from current
as $$
begin
    if st_area(shape) = 0 then
        return 0;
    end if;
    -- A shape that was valid may not be once it is transformed.
    return least(st_area(st_intersection(zone, st_makevalid(shape))) / st_area(shape), 1);
end;
$$;

comment on function dasy.share_inside(geometry, geometry) is
'The share of the area of a shape that is inside a valid polygon in the same CRS.';
