create or replace view dasy.county_population as
select
    county,
    placed_population + unallocated_population as population,
    parcels,
    placed_population,
    unallocated_population
from dasy_store.counties;
