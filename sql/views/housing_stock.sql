create or replace view dasy.housing_stock as
select
    unit_type,
    nullif(puma, '') as puma,
    occupancy,
    bedrooms
from dasy_store.housing_stock;
