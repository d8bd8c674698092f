{{ config(meta={'part': 'blocks'}) }}
-- People per parcel of each class, for the methods that weigh a parcel by its class alone.
{% do dasy.dasy_wait_for('int_dasy__local_fits', 'int_dasy__study_fits') %}
{% set method = dasy.dasy_chosen('method') %}
{% set by_sql = 'int_dasy__local_fits' if method == 'local' else 'int_dasy__study_fits' %}
{% set classes = ref('int_dasy__classes') %}

with blocks as (
    select * from {{ ref('int_dasy__class_counts') }}
    where is_fitted
),

fit as (
    select * from {{ ref('int_dasy__fit') }}
),

own_fits (block_number, coefficients) as (
    {% if method not in ['local', 'regions', 'ecosystem'] %}
        values (0, null::double precision[])
    {% elif dasy.dasy_solver() == 'python' %}
        select * from {{ source('dasy_store', 'solutions') }}
    {% else %}
        select * from {{ ref(by_sql) }}
    {% endif %}
)

select
    blocks.block_number,
    fit.global_coefficients,
    {% if method == 'equal' %}
        -- Equation 3.
        array(select is_residential::integer::float8 from {{ classes }} order by class_key)
    {% elif method == 'household_size' %}
        -- Equation 1.
        (
            select
                array_agg(
                    is_residential::integer * blocks.population / blocks.occupied_units
                    order by class_key
                )
            from {{ classes }}
            where blocks.occupied_units > 0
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
        coalesce(own_fits.coefficients, fit.global_coefficients)
    {% endif %} as coefficients,
    blocks.population > 0 as is_peopled
from blocks
cross join fit
left join own_fits on blocks.block_number = own_fits.block_number
