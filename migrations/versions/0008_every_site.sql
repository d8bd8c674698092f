-- No result changes. Each parcel that was its own site gets a row in sites, in every kept run.
-- Earlier runs have no names of counties. The views, indexes and sums follow from `dasy init`.

do $$
declare
    name text;
begin
    for name in
        select relname from pg_class
        where relnamespace = 'dasy_build'::regnamespace and relkind = 'r'
            and relname ~ '^((stg|int|fct)_dasy__|dasy__(publication|shape_indexes)$)'
    loop
        execute format('drop table dasy_build.%I cascade', name);
    end loop;
end;
$$;

drop function if exists dasy_store.publish, dasy_store.index_results;
drop index if exists
dasy_store.blocks_unknown, dasy_store.sites_key, dasy_store.sites_parcel, dasy_store.sites_block,
dasy_store.sites_geom;

alter table dasy_store.installation add column views text;
alter table dasy_store.parcels add column county text;
alter table dasy_store.blocks add column county text;

alter table dasy_store.sites
alter column block_id drop not null,
alter column geom drop not null,
add column county text,
add column land_bounds double precision[];  -- West, south, east and north.

-- The indexes that the views declare, which are built once there is a result.
create table dasy_store.indexes (
    name text primary key,
    on_table text not null,
    statement text not null
);

-- These two are of the published run alone.
create table dasy_store.counties (
    county text,
    parcels bigint not null,
    placed_population double precision not null,
    unallocated_population double precision not null
);
alter table dasy_store.counties replica identity full;

create table dasy_store.area_totals (
    area_id text primary key,
    population double precision not null
);

-- From its statistics PostGIS expects a few scattered zones to hold most shapes, and would read
-- every parcel to join them. With none it expects few, and looks those up.
alter table dasy_store.shapes alter geom set statistics 0, alter outline set statistics 0;

-- Restating a column's type is the one way for its owner to forget them, and no view may then be
-- reading it. `dasy init` writes these two again before it commits.
do $$
declare
    emptied text;
begin
    for emptied in
        select format('create or replace view %s as select %s', attrelid::regclass, string_agg(
            format('null::%s as %I', format_type(atttypid, atttypmod), attname), ', ' order by attnum
        ))
        from pg_attribute
        where attrelid in ('dasy.parcel_population'::regclass, 'dasy.site_population'::regclass)
        group by attrelid
    loop
        execute emptied;
    end loop;
    begin
        alter table dasy_store.shapes
        alter geom type geometry(point, 4326), alter outline type geometry(multipolygon, 4326);
    exception when feature_not_supported then
        null;  -- Someone's own view reads the table. Its joins are still right.
    end;
end;
$$;

set local work_mem = '256MB';

-- A site may have outlasted a change of its parcel's outline, so it takes the bounds of them all.
update dasy_store.sites
set land_bounds = array[st_xmin(lots.box), st_ymin(lots.box), st_xmax(lots.box), st_ymax(lots.box)]
from (
    select
        parcels.parcel_key,
        st_extent(shapes.outline) as box
    from dasy_store.parcels
    inner join dasy_store.shapes on parcels.shape_key = shapes.shape_key
    where parcels.located_by <> 'parcel' and shapes.outline is not null
    group by parcels.parcel_key
) as lots
where sites.parcel_key = lots.parcel_key and sites.kind not in ('building', 'address');

insert into dasy_store.sites (
    site_key, parcel_key, part, share, population, improvement_value, valid_from, valid_to,
    parcel_id, block_id, kind, geom, added_population, added_variance, land_bounds
)
select
    parcels.parcel_key as site_key,
    parcels.parcel_key,
    (parcels.allocation <> 'not_a_parcel')::integer as part,
    parcels.share,
    parcels.population,
    parcels.improvement_value,
    parcels.valid_from,
    parcels.valid_to,
    parcels.parcel_id,
    parcels.block_id,
    parcels.located_by as kind,
    shapes.geom,
    parcels.added_population,
    parcels.added_variance,
    case when shapes.outline is not null then array[
        st_xmin(shapes.outline), st_ymin(shapes.outline),
        st_xmax(shapes.outline), st_ymax(shapes.outline)
    ] end as land_bounds
from dasy_store.parcels
left join dasy_store.shapes on parcels.shape_key = shapes.shape_key
where parcels.located_by = 'parcel'
order by parcels.block_id collate "C";

analyze dasy_store.sites;
