create or replace view dasy.household_weights as
select
    households.household_id,
    allocations.zone_id,
    weighted.weight,
    households.attributes
from dasy_store.allocations
cross join
    unnest(allocations.household_keys, allocations.weights) as weighted (household_key, weight)
inner join dasy_store.households on weighted.household_key = households.household_key;
