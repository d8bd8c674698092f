{{ dasy.dasy_feature('buildings') }}
{{ config(meta={'avoid': ['nestloop']}) }}
-- Buildings on no parcel, if they are larger than a garage.
with buildings as (
    select * from {{ ref('int_dasy__buildings') }}
    where size >= 20 and block_number is not null and is_west and is_south
),

sites as (
    select * from {{ ref('int_dasy__building_sites') }}
)

select
    building_key,
    sum(size) as size,
    block_number,
    kind,
    min(building_id) as building_id,
    {{ dasy.dasy_in_degrees('point(min(centre[0]), min(centre[1]))') }} as geom
from buildings
where not exists (select 1 from sites where sites.place_key = buildings.building_key)
group by building_key, block_number, kind
