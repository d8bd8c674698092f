{{ config(materialized='ephemeral') }}
-- Equation 4: a parcel weighs what its class does in its block.
select
    parcels.*,
    fits.coefficients[parcels.class_key] as weight,
    fits.coefficients[parcels.class_key] as prediction,
    case when fits.is_peopled then fits.global_coefficients[parcels.class_key] end as global_weight
from {{ ref('int_dasy__parcels') }} as parcels
left join {{ ref('int_dasy__block_fits') }} as fits on parcels.block_number = fits.block_number
{{ dasy.dasy_fence() }}
