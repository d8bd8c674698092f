{{ config(meta={'always': true}) }}
-- `dasy run` does its Python steps just before this model, so it waits for all that they read.
-- depends_on: {{ ref('int_dasy__placement_checks') }}
{% do dasy.dasy_wait_for('int_dasy__classes') %}
{% do dasy.dasy_wait_for('int_dasy__neighbors', feature='neighbors') %}
{% do dasy.dasy_wait_for('int_dasy__class_sizes', feature='sizes') %}
{% do dasy.dasy_wait_for('int_dasy__strata', feature='strata') %}
{% do dasy.dasy_wait_for('int_dasy__households', feature='survey') %}

with models as (
    {% if dasy.dasy_solver() == 'python' %}
        select model from {{ source('dasy_store', 'python_fit') }}
    {% else %}
        select {{ dasy.dasy_model() }} as model
    {% endif %}
)

select
    models.model,
    {% if not dasy.dasy_is_least_squares() %}
        null::double precision[]
    {% elif dasy.dasy_solver() == 'python' %}
        {{ dasy.dasy_by_class("models.model -> 'global_coefficients'") }}
    {% else %}
        (
            select fits.coefficients from {{ ref('int_dasy__study_fits') }} as fits
            where fits.block_number = 0
        )
    {% endif %} as global_coefficients
from models
