{{ config(materialized='dasy_view') }}
-- Where the methods meet: each gives the parcels of stale blocks a weight, and if it predicts
-- people, a prediction. Normalising, checking and publishing are the same for all.
{% set method = dasy.dasy_chosen('method') %}
{% set rates, pools = ref('int_dasy__rates'), ref('int_dasy__pools') %}
{% set households, totals = ref('int_dasy__households'), ref('int_dasy__household_blocks') %}

with parcels as (
    select
        parcels.*,
        stale.coefficients[parcels.class_key] as coefficient,
        stale.global_coefficients[parcels.class_key] as global_weight
    from {{ ref('int_dasy__classified_parcels') }} as parcels
    inner join {{ ref('int_dasy__stale_blocks') }} as stale on parcels.block_key = stale.block_key
    where {{ dasy.dasy_may_be_stale('parcels.block_key') }}
)

{% if method == 'calibrated' %}
    {% set measures = ['1', 'sqrt(parcels.size)', 'parcels.size', 'parcels.detail'] %}
    select
        parcels.*,
        people.in_households * pools.household_factor
        * case when rates.is_steady then 1 else pools.tilt end
        + people.in_groups * pools.group_factor as weight,
        people.in_households + people.in_groups as prediction
    from parcels
    left join {{ pools }} as pools on parcels.block_key = pools.block_key
    left join {{ rates }} as rates
        on parcels.codes_key = rates.codes_key and parcels.size_basis = rates.size_basis
    cross join lateral (
        select
            {{ dasy.dasy_rated('rates.household', *measures) }} as in_households,
            {{ dasy.dasy_rated('rates.group_quarters', *measures) }} as in_groups
    ) as people
{% elif method == 'household' %}
    select
        parcels.*,
        coalesce(households.people * totals.factor, 0) as weight,
        households.people as prediction
    from parcels
    left join {{ households }} as households on parcels.parcel_key = households.parcel_key
    left join {{ totals }} as totals on parcels.block_key = totals.block_key
{% else %}
    -- Equation 4: a parcel weighs what its class does in its block.
    select
        *,
        coefficient as weight,
        coefficient as prediction
    from parcels
{% endif %}
