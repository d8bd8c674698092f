{{ dasy.dasy_feature('class_weights') }}
{{ config(materialized='ephemeral') }}
-- Equation 4: a parcel weighs what its class does in its block.
select
    parcels.*,
    parcels.census_part * fits.coefficients[parcels.class_key] as weight,
    parcels.part * parcels.stood * fits.coefficients[parcels.class_key] as prediction,
    case
        when fits.is_peopled then parcels.census_part * fits.global_coefficients[parcels.class_key]
    end as global_weight
from {{ ref('int_dasy__parts') }} as parcels
left join {{ ref('int_dasy__block_fits') }} as fits on parcels.block_number = fits.block_number
{{ dasy.dasy_fence() }}
