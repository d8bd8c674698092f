create or replace function dasy.population_in(zone geometry)
returns double precision
language plpgsql
stable
strict
parallel safe
set search_path from current
set jit = off
as $$
declare
    pieces geometry [];
begin
    if st_isempty(zone) then
        return 0;
    elsif st_srid(zone) = 0 then
        raise exception 'dasy input: The zone has no CRS. Give it one with ST_SetSRID.';
    elsif st_dimension(zone) < 2 then
        raise exception 'dasy input: The zone has no area. Pass a polygon, or use ST_Buffer.';
    elsif not exists (select from dasy.runs) then
        raise exception 'dasy input: No result is published yet. Run dasy run or dbt run.';
    elsif not exists (select from dasy.block_population where geom is not null)
        and not exists (select from dasy.parcel_population where geom is not null)
    then
        raise exception 'dasy input: The result has no geometry. Load parcels or blocks with some.';
    end if;

    zone := st_collectionextract(st_force2d(st_forcesfs(zone)), 3);
    zone := st_makevalid(zone, 'method=structure keepcollapsed=false');
    if st_srid(zone) <> 4326 then
        -- A long straight edge is a curve in degrees.
        zone := st_segmentize(zone, greatest(st_perimeter(zone) / 4000, 1e-9));
        zone := st_makevalid(st_transform(zone, 4326));
    end if;
    pieces := array(select st_subdivide(st_collectionextract(zone, 3), 128));

    return (
        select coalesce(sum(population), 0)
        from (
            select distinct parcels.parcel_key, parcels.population
            from unnest(pieces) as piece
            inner join dasy.parcel_population as parcels on st_intersects(piece, parcels.geom)
        ) as inside
    ) + (
        select coalesce(sum(
            (unallocated_population + unlocated_population)
            * st_area(st_intersection(piece, blocks.geom)) / nullif(st_area(blocks.geom), 0)
        ), 0)
        from unnest(pieces) as piece
        inner join dasy.block_population as blocks on st_intersects(piece, blocks.geom)
        where unallocated_population + unlocated_population > 0
    );
end;
$$;

comment on function dasy.population_in(geometry) is
'People inside a polygon in any CRS: parcels by their point, and the rest by their block''s area.';
