create or replace function dasy.population_in(zone geometry)
returns double precision
language plpgsql
stable
strict
parallel safe
set search_path from current
set jit = off
set max_parallel_workers_per_gather = 0  -- PostGIS's costs call for workers that only delay it.
as $$
declare
    cut constant record := dasy.zone_pieces(zone);
begin
    return (
        select coalesce(sum(population), 0)
        from unnest(cut.nudged) as piece
        inner join dasy.parcel_population as parcels on st_intersects(piece, parcels.geom)
    ) + (
        select coalesce(sum(
            (unallocated_population + unlocated_population)
            * st_area(st_intersection(piece, blocks.geom)) / nullif(st_area(blocks.geom), 0)
        ), 0)
        from unnest(cut.pieces) as piece
        inner join dasy.block_population as blocks on st_intersects(piece, blocks.geom)
        where unallocated_population + unlocated_population > 0
    );
end;
$$;

comment on function dasy.population_in(geometry) is
'People inside a polygon in any CRS: parcels by their point, and the rest by their block''s area.';
