create or replace view dasy.parcel_sizes as
select
    parcel_key,
    parcel_id,
    fine_class,
    size_basis,
    size,
    detail,
    expected_population
from dasy_store.parcels
where valid_to is null and size_basis is not null;
