{{ config(materialized='ephemeral') }}
-- Equation 4: a parcel weighs what its class does in its block's own fit, else in the global one.
with parcels as (
    select * from {{ ref('int_dasy__placed_parcels') }}
),

fits as not materialized (
    select * from {{ ref('int_dasy__coefficients') }}
),

global_fit as (
    select coefficients from fits
    where fit_key = 0
)

select
    parcels.*,
    coalesce(
        fits.coefficients[parcels.class_key],
        (select global_fit.coefficients from global_fit)[parcels.class_key]
    ) as weight,
    (select global_fit.coefficients from global_fit)[parcels.class_key] as global_weight
from parcels
left join fits on parcels.block_key = fits.fit_key
