{{ config(materialized='ephemeral') }}
-- Where the methods meet: each gives the parcels of stale blocks a weight, and if it predicts
-- people, a prediction. Normalising, checking and publishing are the same for all.
{% set method = dasy.dasy_chosen('method') %}
{% set measures = ['1', 'sqrt(parcels.size)', 'parcels.size', 'parcels.detail'] %}

with parcels as not materialized (
    select * from {{ ref('int_dasy__classified_parcels') }}
),

stale as not materialized (
    select * from {{ ref('int_dasy__stale_blocks') }}
),

rates as (
    select * from {{ ref('int_dasy__rates') }}
),

pools as (
    select * from {{ ref('int_dasy__pools') }}
),

households as (
    select * from {{ ref('int_dasy__households') }}
),

household_blocks as (
    select * from {{ ref('int_dasy__household_blocks') }}
),

-- Equation 4: a parcel weighs what its class does in its block.
by_class as (
    select
        parcels.*,
        stale.coefficients[parcels.class_key] as weight,
        stale.global_coefficients[parcels.class_key] as global_weight,
        stale.coefficients[parcels.class_key] as prediction
    from parcels
    inner join stale on parcels.block_key = stale.block_key
),

by_size as (
    select
        parcels.*,
        people.in_households * pools.household_factor
        * case when rates.is_steady then 1 else pools.tilt end
        + people.in_groups * pools.group_factor as weight,
        null::double precision as global_weight,
        people.in_households + people.in_groups as prediction
    from parcels
    inner join stale on parcels.block_key = stale.block_key
    left join pools on parcels.block_key = pools.block_key
    left join rates on parcels.codes_key = rates.codes_key and parcels.size_basis = rates.size_basis
    cross join lateral (
        select
            {{ dasy.dasy_rated('rates.household', *measures) }} as in_households,
            {{ dasy.dasy_rated('rates.group_quarters', *measures) }} as in_groups
    ) as people
),

by_household as (
    select
        parcels.*,
        coalesce(households.people * household_blocks.factor, 0) as weight,
        null::double precision as global_weight,
        households.people as prediction
    from parcels
    inner join stale on parcels.block_key = stale.block_key
    left join households on parcels.parcel_key = households.parcel_key
    left join household_blocks on parcels.block_key = household_blocks.block_key
)

select * from {{ {'calibrated': 'by_size', 'household': 'by_household'}.get(method, 'by_class') }}
