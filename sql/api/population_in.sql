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
    -- Subqueries use the indexes, on another server too.
    return (
        select coalesce(sum(case
            when is_inside then (sums).on_parcels + (sums).off_parcels
            else (
                select sum(population) from dasy.site_population
                where block_id = (sums).block_id and _st_intersects(nudged, geom)
            )
        end), 0)
        from dasy.blocks_near(cut.pieces)
    ) + (
        select coalesce(sum((
            select sum(population * st_area(st_intersection(piece, geom)) / nullif(st_area(geom), 0))
            from dasy.area_population
            where st_intersects(piece, geom)
        )), 0)
        from unnest(cut.pieces) as piece
    );
end;
$$;

comment on function dasy.population_in(geometry) is
'People inside a polygon in any CRS: sites by their point, and the rest by area.';
