{{ config(meta={'index': ['gist ((geom::box))']}) }}
-- Peopled blocks that their own parcels leave much of uncovered, in each CRS of the parcels.
-- depends_on: {{ ref('int_dasy__placement_checks') }}
with counted as (
    select * from {{ ref('int_dasy__class_counts') }}
    where is_fitted and population > 0
),

blocks as (
    select * from {{ ref('stg_dasy__block_shapes') }}
),

systems as (
    select distinct srid from {{ ref('int_dasy__parcel_groups') }}
    where srid is not null
)

select
    blocks.block_number,
    systems.srid,
    blocks.lot_area,
    st_makevalid(st_transform(blocks.geom, systems.srid)) as geom
from counted
inner join blocks on counted.block_number = blocks.block_number
cross join systems
where counted.parcel_area < 0.75 * blocks.lot_area
