with crs as (
    select * from {{ ref('stg_dasy__crs') }}
),

areas (geom) as (
    select null::geometry
    {% for area in dasy.dasy_setting('exclude_areas') %}
        union all
        {% if area is string %}
            select {{ dasy.dasy_text(area) }}::geometry
        {% else %}
            select {{ adapter.quote(area.get('columns', {}).get('geometry', 'geom')) }}
            from {{ dasy.dasy_relation(area) }}
        {% endif %}
    {% endfor %}
),

transformed as (
    select st_transform({{ dasy.dasy_flatten('areas.geom') }}, crs.block_srid) as geom
    from areas
    cross join crs
)

select st_subdivide(st_union({{ dasy.dasy_repair('geom', 'true') }}), 128) as geom
from transformed
