create or replace view dasy.household_coefficients as
select
    models.rank,
    models.model,
    coefficients.predictor,
    nullif(coefficients.level, '') as level,
    coefficients.coefficient
from dasy_store.household_models as models
inner join dasy_store.household_coefficients as coefficients on models.rank = coefficients.rank;
