{{ dasy.dasy_feature('sites') }}
{{ config(materialized='ephemeral') }}
{% set kinds = {'split': 'int_dasy__split_sites', 'buildings': 'int_dasy__building_sites'} %}

{% for feature, name in kinds.items() if dasy.dasy_uses(feature) %}
    select
        parcel_key,
        place_key,
        weight,
        block_number,
        kind,
        centre
    from {{ ref(name) }}
    {{ 'union all' if not loop.last }}
{% endfor %}
