{{ dasy.dasy_feature('areas') }}
{{ config(meta={'always': true, 'index': ['gist (geom)']}) }}
-- depends_on: {{ ref('stg_dasy__source_checks') }}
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
                from {{ dasy.dasy_current_rows(dasy.dasy_relation(area)) }}
            {% endif %}
        {% endfor %}
    {% endfor %}
),

transformed as (
    select
        setting,
        st_transform({{ dasy.dasy_flatten('geom') }}, {{ dasy.dasy_block_srid() }}) as geom,
        row_number() over (partition by setting order by geom, geom::text)::integer as region
    from areas
    where not st_isempty(geom)
)

select
    region,
    st_makevalid(geom) as geom
from transformed
where setting = 'regions'
union all
select
    null as region,
    st_subdivide(st_union(st_makevalid(geom, 'method=structure')), 128) as geom
from transformed
where setting = 'exclude_areas'
