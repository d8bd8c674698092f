{{ config(meta={'always': true, 'fingerprint': true}) }}
-- depends_on: {{ ref('stg_dasy__run') }}
{% set settings = dasy.dasy_settings() %}

with areas (setting, geom) as (
    select
        null::text,
        null::geometry
    {% for name in ['exclude_areas', 'regions'] if settings[name] is iterable %}
        {% for area in settings[name] %}
            union all
            {% if area is string %}
                select '{{ name }}', {{ dasy.dasy_text(area) }}::geometry
            {% else %}
                select
                    '{{ name }}', {{ adapter.quote(area.get('columns', {}).get('geometry', 'geom')) }}
                from {{ dasy.dasy_relation(area) }}
            {% endif %}
        {% endfor %}
    {% endfor %}
)

select
    setting,
    {{ dasy.dasy_flatten('geom') }} as geom
from areas
where not st_isempty(geom)
