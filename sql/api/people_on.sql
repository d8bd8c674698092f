create or replace function dasy.people_on(
    parcel_keys bigint[],
    parcel_parts double precision[] default null,
    block_ids text[] default null,
    block_parts double precision[] default null,
    out population double precision,
    out population_low double precision,
    out population_high double precision,
    out parcels double precision,
    out improvement_value double precision,
    out population_by_area double precision,
    out unknown_parcels bigint,
    out counts jsonb
)
language sql
stable
parallel safe
set search_path from current
set jit = off
as $$
    with sites as (
        select site_key, listed.part
        from unnest(parcel_keys, parcel_parts) as listed (key, part), lateral (
            select site_key from dasy.site_population where parcel_key = key offset 0
        ) as on_parcels
        union all
        select site_key, coalesce(listed.part, 1)
        from unnest(block_ids, block_parts) as listed (id, part), lateral (
            select site_key from dasy.site_population where block_id = id and parcel_key is null
            offset 0
        ) as off_parcels
    )

    select
        population, population_low, population_high, parcels, improvement_value,
        population_by_area, unknown_parcels, counts
    from
        (select array_agg(site_key) as keys, array_agg(part) as parts from sites) as chosen,
        dasy.people_at(keys, parts, null, block_ids, block_parts);
$$;

comment on function dasy.people_on(bigint[], double precision[], text[], double precision[]) is
'Sums over any parcels, or parts of them, with a 90% interval. Parts of blocks add the people who '
'are on no mapped parcel.';
