create or replace function dasy.exposure(
    zone geometry,
    by_area boolean default false,
    out population double precision,
    out population_low double precision,
    out population_high double precision,
    out parcels double precision,
    out improvement_value double precision,
    out population_by_area double precision,
    out unknown_parcels bigint,
    out counts jsonb,
    out outside_share double precision
)
language plpgsql
stable
strict
parallel safe
set search_path from current
set jit = off
set max_parallel_workers_per_gather = 0
as $$
declare
    cut constant record := dasy.zone_pieces(zone);
    found_parcels record;
    found_blocks record;
begin
    -- Each `offset 0` makes every piece search the index, which the planner would not always do.
    select array_agg(parcel_key) as keys, array_agg(part) as parts
    into found_parcels
    from (
        select parcel_key, 1 as part
        from unnest(cut.nudged) as piece, lateral (
            select parcel_key from dasy.parcel_population
            where st_intersects(piece, geom) and (not by_area or outline is null)
            offset 0
        ) as by_point
        union all
        select
            parcel_key,
            case
                when st_covers(piece, outline) then 1
                else st_area(st_intersection(piece, st_makevalid(outline))) / st_area(outline)
            end
        from unnest(cut.pieces) as piece, lateral (
            select parcel_key, outline from dasy.parcel_population
            where st_intersects(piece, outline) and st_area(outline) > 0
            offset 0
        ) as by_outline
        where by_area
    ) as met;

    select
        array_agg(block_id) as ids,
        array_agg(shared / whole) as parts,
        coalesce(sum(shared) filter (where is_known), 0) as covered
    into found_blocks
    from unnest(cut.pieces) as piece, lateral (
        select
            block_id,
            unallocated_population is not null as is_known,
            st_area(geom) as whole,
            st_area(case when st_covers(piece, geom) then geom else st_intersection(piece, geom) end)
                as shared
        from dasy.block_population
        where st_intersects(piece, geom) and st_area(geom) > 0
        offset 0
    ) as met;

    select * into
        population, population_low, population_high, parcels, improvement_value,
        population_by_area, unknown_parcels, counts
    from dasy.people_on(found_parcels.keys, found_parcels.parts, found_blocks.ids, found_blocks.parts);
    select round(greatest(1 - found_blocks.covered / sum(st_area(piece)), 0) * 1e6) / 1e6
    into outside_share
    from unnest(cut.pieces) as piece
    where exists (select from dasy.block_population where geom is not null);
end;
$$;

comment on function dasy.exposure(geometry, boolean) is
'All that is inside a polygon in any CRS: by each parcel''s point, or by the share of its area. '
'outside_share is how much of the polygon lies in no block of known population.';
