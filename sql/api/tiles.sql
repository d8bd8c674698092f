create or replace function dasy.tiles(z integer, x integer, y integer)
returns bytea
language plpgsql
stable
strict
parallel safe
set search_path from current
set jit = off
set work_mem = '64MB'
as $$
declare
    first_parcel_zoom constant integer := 13;
    most_blocks constant integer := 8000;
    tile constant geometry := st_tileenvelope(z, x, y);
    -- A margin beyond the edge of the world would wrap around, and turn the box inside out.
    reach constant geometry := st_transform(
        st_intersection(st_tileenvelope(z, x, y, margin => 1 / 64.0), st_tileenvelope(0, 0, 0)),
        4326
    );
    -- Where there are too many blocks to draw, those narrower than a cell are summed by cell.
    cell constant double precision := (
        select case when count(*) > most_blocks then (st_xmax(reach) - st_xmin(reach)) / 128 end
        from (select from dasy.block_population where geom && reach limit most_blocks + 1) as found
    );
    km2_per_square_degree constant double precision := 111.2 ^ 2;
    block_layer bytea;
    parcel_layer bytea;
    site_layer bytea;
begin
    with blocks as not materialized (
        select
            *,
            st_area(geom) * km2_per_square_degree * cosd(st_ymin(geom)) as km2,
            coalesce(st_xmax(geom) - st_xmin(geom) < cell, false) as is_summed
        from dasy.block_population
        where geom && reach
    ),

    features as (
        select block_id, population, added_population, fitted_population, km2, geom
        from blocks
        where not is_summed
        union all
        select
            null, sum(population), sum(added_population), sum(fitted_population), sum(km2),
            st_makeenvelope(i * cell, j * cell, (i + 1) * cell, (j + 1) * cell, 4326)
        from (
            select
                *,
                floor((st_xmin(geom) + st_xmax(geom)) / 2 / cell) as i,
                floor((st_ymin(geom) + st_ymax(geom)) / 2 / cell) as j
            from blocks
            where cell is not null and is_summed
        ) as small
        group by i, j
    ),

    coefficients as (
        select block_id, jsonb_object_agg('class ' || property_class, coefficient::real) as by_class
        from dasy.coefficients
        where block_id = any(array(select block_id from features))
        group by block_id
    )

    select st_asmvt(drawn, 'blocks') into block_layer
    from (
        select
            block_id,
            (population + added_population)::real as population,
            ((population + added_population) / nullif(km2, 0))::real as density,
            (population - fitted_population)::real as residual,
            by_class,
            st_asmvtgeom(st_transform(geom, 3857), tile, buffer => 64) as geom
        from features
        left join coefficients using (block_id)
    ) as drawn;

    -- Condominiums are stacked on one shape, which is drawn once with all their people.
    select st_asmvt(drawn, 'parcels') into parcel_layer
    from (
        select
            min(parcel_key)::text as parcel_key,
            min(parcel_id) as parcel_id,
            count(*)::integer as parcels,
            sum(population)::real as population,
            st_asmvtgeom(st_transform(shape, 3857), tile, buffer => 64) as geom
        from (
            select *, outline as shape from dasy.parcel_population where outline && reach
            union all
            select *, geom from dasy.parcel_population where geom && reach and outline is null
        ) as found
        where z >= first_parcel_zoom
        group by shape
        order by st_area(shape) desc
    ) as drawn;

    select st_asmvt(drawn, 'sites') into site_layer
    from (
        select sum(population)::real as population, st_asmvtgeom(st_transform(geom, 3857), tile, buffer => 64) as geom
        from dasy.site_population
        where z >= first_parcel_zoom and geom && reach and kind <> 'parcel' and population > 0
        group by site_population.geom
    ) as drawn;
    return block_layer || parcel_layer || site_layer;
end;
$$;

comment on function dasy.tiles(integer, integer, integer) is
'A vector tile with the layer blocks, and from zoom 13 the layers parcels and sites.';
