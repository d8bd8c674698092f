{{ config(meta={'index': 'using gist (geom)'}) }}

with crs as (
    select * from {{ ref('stg_dasy__crs') }}
),

areas as (
    select * from {{ ref('stg_dasy__areas') }}
    where setting = 'exclude_areas'
),

transformed as (
    select st_transform(areas.geom, crs.block_srid) as geom
    from areas
    cross join crs
)

select st_subdivide(st_union({{ dasy.dasy_repair('geom', 'true') }}), 128) as geom
from transformed
