create or replace function dasy.unlocated_land(area geometry, with_empty boolean default false)
returns table (site_keys bigint[], land geometry, is_land_cover boolean)
language sql
stable
parallel safe
set search_path from current
set jit = off
as $$
    select site_keys, land, located_by = 'land_cover'
    from (
        select parcel_key, located_by, outline from dasy.parcel_population
        where outline && area and st_intersects(area, st_envelope(outline))
            and located_by not in ('building', 'address') and (with_empty or population > 0)
        offset 0
    ) as parcels, lateral (
        select array[parcel_key] as site_keys, outline as land
        where located_by = 'parcel'
        union all
        select array_agg(site_key), dasy.land_in_block(parcels.parcel_key, block_id)
        from dasy.site_population as sites
        where parcel_key = parcels.parcel_key and located_by <> 'parcel'
        group by block_id
    ) as pieces;
$$;

comment on function dasy.unlocated_land(geometry, boolean) is
'Sites near an area in EPSG:4326 whose homes are not located, with the land that those may be on: '
'the outline of their parcel, or its piece of their block.';
