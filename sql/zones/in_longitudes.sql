-- Polygons in EPSG:4326 as valid ones whose longitudes are in the 360 degrees from `west`.
-- dasy_db/numerics/globe.py does the same for files.
create or replace function dasy.in_longitudes(zone geometry, west double precision)
returns geometry
language sql
immutable
strict
parallel safe
set search_path from current
as $$
    with parts as (
        select st_makevalid(case
            when st_ymax(geom) - st_ymin(geom) <= 45 and exists (
                select from st_dumpsegments(st_exteriorring(geom)) as edge
                where st_xmax(edge.geom) - st_xmin(edge.geom) > 180
                    and st_xmax(edge.geom) - st_xmin(edge.geom) < 360
            ) then st_translate(st_shiftlongitude(st_translate(geom, -middle, 0)), middle, 0)
            else geom
        end, 'method=structure keepcollapsed=false') as part
        from st_dump(zone), lateral (select (st_xmin(geom) + st_xmax(geom)) / 2 as middle) as _
    )

    select st_collectionextract(st_union(st_intersection(
        st_translate(part, turn, 0), st_makeenvelope(west, -90, west + 360, 90, 4326)
    )), 3)
    from parts, unnest(array[-360, 0, 360]) as turn;
$$;

comment on function dasy.in_longitudes(geometry, double precision) is
'A polygon in EPSG:4326, cut and moved so that its longitudes lie in the 360 degrees from west. '
'An edge of more than 180 degrees goes the short way round.';
