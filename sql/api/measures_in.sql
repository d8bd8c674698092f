create or replace function dasy.measures_in(zone geometry, by_area boolean default false)
returns table (measure text, estimate double precision, low double precision, high double precision)
language sql
stable
strict
parallel safe
rows 10
set search_path from current
as $$
    with found as (
        select * from dasy.growth_in(zone, by_area)
    ),

    own as (
        select listed.*
        from found, lateral (
            values
                ('population', population, population_low, population_high),
                ('added_population', added_population, null, null),
                ('population_by_area', population_by_area, null, null),
                ('parcels', parcels, null, null),
                ('unknown_parcels', unknown_parcels, null, null),
                ('improvement_value', improvement_value, null, null)
        ) as listed (measure, estimate, low, high)
    )

    select measure, estimate, low, high from own
    union all
    select key || case when key in (select measure from own) then '_' else '' end, value::double precision, null, null
    from found, jsonb_each_text(counts);
$$;

comment on function dasy.measures_in(geometry, boolean) is
'A row for each thing that adds up inside a polygon in any CRS: people, parcels, value, and every '
'further count. low and high are a 90% interval, or null where the measure has none.';
