{{ config(materialized='dasy_start') }}
-- Every other model descends from this one, and it descends from every input. So whatever selects
-- an input's children selects a whole run.
{% set settings = dasy.dasy_settings() %}
{% do source('dasy_source', 'parcels') %}
{% do source('dasy_source', 'block_rows') %}
{% for given in [settings.parcels, settings.blocks] if given %}
    {% do dasy.dasy_relation(given) %}
{% endfor %}
{% for areas in [settings.exclude_areas, settings.regions] if areas is iterable %}
    {% for area in areas if area is mapping %}
        {% do dasy.dasy_relation(area) %}
    {% endfor %}
{% endfor %}

select true as has_begun
