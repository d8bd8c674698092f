{{ config(materialized='dasy_view') }}
-- People per parcel of each class, for the methods that weigh a parcel by its class alone.
{% set method = dasy.dasy_chosen('method') %}
{% set classes = ref('int_dasy__classes') %}

with class_counts as (
    select * from {{ ref('int_dasy__class_counts') }}
),

blocks as (
    select * from {{ ref('stg_dasy__blocks') }}
),

plan as (
    select * from {{ ref('int_dasy__fit_plan') }}
),

fits as not materialized (
    select * from {{ ref('int_dasy__coefficients') }}
),

chosen as (
    select
        class_counts.*,
        plan.fit_digest,
        {% if method == 'equal' %}
            -- Equation 3.
            array(select is_residential::integer::float8 from {{ classes }} order by class_key)
        {% elif method == 'household_size' %}
            -- Equation 1.
            array(
                select is_residential::integer * blocks.population / blocks.occupied_units
                from {{ classes }}
                where blocks.occupied_units > 0
                order by class_key
            )
        {% elif method == 'preset' %}
            array(
                select
                    ({{ dasy.dasy_json(dasy.dasy_setting('weights')) }} ->> property_class)::float8
                    * is_fitted::integer
                from {{ classes }}
                order by class_key
            )
        {% else %}
            coalesce(plan.kept_coefficients, fits.coefficients)
        {% endif %} as coefficients
    from class_counts
    inner join blocks on class_counts.block_key = blocks.block_key
    left join plan on class_counts.block_key = plan.block_key
    left join fits on plan.fit_key = fits.fit_key
    where class_counts.is_fitted
    {{ dasy.dasy_fence() }}
)

select
    block_key,
    fit_digest,
    nullif(coefficients, '{}') as coefficients,
    -- Only a block that needs the global fit has it, so that no other changes when that fit does.
    case
        when population > 0 and {{ dasy.dasy_store() }}.dot(parcels, coefficients) = 0
            then (select fits.coefficients from fits where fits.fit_key = 0)
    end as global_coefficients
from chosen
