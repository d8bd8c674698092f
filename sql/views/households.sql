create or replace view dasy.households as
select
    household_id,
    design_weight,
    attributes
from dasy_store.households;

create index households_id on dasy_store.households (household_id text_pattern_ops);
