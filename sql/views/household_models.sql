create or replace view dasy.household_models as
select
    rank,
    model,
    family,
    predictors,
    cv_rmse,
    households,
    puma_vintage,
    fitted_at
from dasy_store.household_models;
