{{ config(materialized='ephemeral') }}
-- Where the methods meet: each has a model that gives every parcel a weight, and a run uses one.
{% set methods = {
    'class_weights': 'int_dasy__class_weights',
    'calibrated': 'int_dasy__calibrated_weights',
    'household': 'int_dasy__survey_weights',
} %}

{% for feature, name in methods.items() if dasy.dasy_uses(feature) %}
    select * from {{ ref(name) }}
{% endfor %}
