-- Where the parcels or blocks lie, in a sentence that helps to spot a wrong CRS.
create or replace function dasy_store.describe_extent(name text, box box2d, srid integer)
returns text
language sql
stable
set search_path from current
as $$
    select format(
        'The %s span x %s to %s and y %s to %s in %s%s.',
        name,
        round(st_xmin(box)::numeric, 3),
        round(st_xmax(box)::numeric, 3),
        round(st_ymin(box)::numeric, 3),
        round(st_ymax(box)::numeric, 3),
        case when srid = 0 then 'no CRS' else 'SRID ' || srid end,
        ', near latitude ' || round(st_y(middle)::numeric, 2)
        || ' and longitude ' || round(st_x(middle)::numeric, 2)
    )
    from st_centroid(dasy_store.on_earth(st_setsrid(box::geometry, srid))) as middle;
$$;
