create or replace view dasy.parcel_outlines as
select
    parcel_key::text as feature_id,
    parcel_id,
    block_id,
    property_class,
    population,
    population_low,
    population_high,
    allocation,
    outline as geom
from dasy.parcel_population
where outline is not null;
