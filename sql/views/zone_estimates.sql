create or replace view dasy.zone_estimates as
select
    level,
    zone_id,
    name,
    estimate,
    total,
    standard_error,
    total - estimate as residual,
    problem
from dasy_store.zone_estimates;
