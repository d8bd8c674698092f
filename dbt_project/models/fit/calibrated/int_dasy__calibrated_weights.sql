{{ config(materialized='ephemeral') }}
-- A parcel weighs the people that its rates give it, times the factors of their pools.
{% set measures = ['1', 'sqrt(parcels.size)', 'parcels.size', 'parcels.detail'] %}

select
    parcels.*,
    people.in_households * pools.household_factor
    * case when rates.is_steady then 1 else pools.tilt end
    + people.in_groups * pools.group_factor as weight,
    people.in_households + people.in_groups as prediction,
    null::double precision as global_weight
from {{ ref('int_dasy__sizes') }} as parcels
left join {{ ref('int_dasy__pools') }} as pools on parcels.block_number = pools.block_number
left join {{ ref('int_dasy__rates') }} as rates
    on
        parcels.class_key = rates.class_key
        and parcels.fine_class = rates.fine_class
        and parcels.size_basis = rates.size_basis
cross join
    lateral (
        select
            {{ dasy.dasy_rated('rates.household', *measures) }} as in_households,
            {{ dasy.dasy_rated('rates.group_quarters', *measures) }} as in_groups
    ) as people
{{ dasy.dasy_fence() }}
