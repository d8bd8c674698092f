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
language sql
stable
strict
parallel safe
set search_path from current
as $$
    select
        population, population_low, population_high, parcels, improvement_value,
        population_by_area, unknown_parcels, counts, outside_share
    from dasy.growth_in(zone, by_area);
$$;

comment on function dasy.exposure(geometry, boolean) is
'The columns of people_in, without population_least and population_most.';
