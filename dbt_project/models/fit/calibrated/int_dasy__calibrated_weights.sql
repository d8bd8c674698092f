{{ dasy.dasy_feature('calibrated') }}
{{ config(materialized='ephemeral') }}
-- A parcel weighs the people that its rates give it, times the factors of their pools.
select
    parcels.*,
    parcels.census_part
    * case when parcels.is_home then pools.home_factor else pools.other_factor end
    * (
        parcels.in_households * pools.household_factor
        * case when parcels.is_steady then 1 else pools.tilt end
        + parcels.in_groups * pools.group_factor
    ) as weight,
    parcels.census_part * (parcels.in_households + parcels.in_groups) as prediction,
    null::double precision as global_weight
from {{ ref('int_dasy__expected') }} as parcels
left join {{ ref('int_dasy__pools') }} as pools on parcels.block_number = pools.block_number
{{ dasy.dasy_fence() }}
