create or replace function dasy.people_in(
    zone geometry,
    by_area boolean default false,
    out population double precision,
    out population_low double precision,
    out population_high double precision,
    out population_least double precision,
    out population_most double precision,
    out parcels double precision,
    out improvement_value double precision,
    out population_by_area double precision,
    out unknown_parcels bigint,
    out counts jsonb,
    out outside_share double precision
)
language sql
stable
strict
parallel safe
set search_path from current
as $$
    select
        population, population_low, population_high, population_least, population_most, parcels,
        improvement_value, population_by_area, unknown_parcels, counts, outside_share
    from dasy.growth_in(zone, by_area);
$$;

comment on function dasy.people_in(geometry, boolean) is
'All that is inside a polygon in any CRS. A site counts by its point, or with by_area, if only '
'its land is known, by the share of that. outside_share is how much of the polygon lies in no '
'block of known population.';
