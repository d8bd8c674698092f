-- ArcGIS takes a negative number as no id, and half of all keys are negative.
create or replace view dasy.parcel_points as
select
    parcel_key::text as feature_id,
    parcel_id,
    block_id,
    property_class,
    population,
    population_low,
    population_high,
    allocation,
    geom
from dasy.parcel_population
where geom is not null;

create index parcels_feature on dasy_store.parcels ((parcel_key::text) text_pattern_ops)
where valid_to is null;
