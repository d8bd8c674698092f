{{ dasy.dasy_feature('buildings') }}
{{ config(materialized='ephemeral') }}
-- A parcel's buildings are those that name it, else those that stand on it. `cut` is the part on
-- the lot of one that crosses its line.
with parcels as not materialized (
    select * from {{ ref('int_dasy__parcels') }}
    where class_key is not null
),

buildings as not materialized (
    select * from {{ ref('int_dasy__buildings') }}
),

lots as not materialized (
    select
        parcel_key,
        shape_key,
        county_key,
        parcel_id,
        case when is_named then block_number end as named_block,
        area > 4000 and coalesce(
            nullif(units, 0) <= 2, improvement_value between 1 and 1.5e6, false
        ) as is_farmstead,
        st_transform(shape, {{ dasy.dasy_block_srid() }}) as lot
    from parcels
    {{ dasy.dasy_fence() }}
)

{% set columns %}
    lots.parcel_key, lots.shape_key, lots.county_key,
    lots.is_farmstead and buildings.may_be_barn as may_be_barn,
    buildings.building_key, buildings.size, buildings.footprint, buildings.kind, buildings.centre,
    st_area(buildings.shape) as area,
    coalesce(lots.named_block, buildings.block_number) as block_number
{% endset %}

select
    {{ columns }},
    case
        when
            buildings.kind = 'building' and st_dimension(lots.lot) = 2
            and not {{ dasy.dasy_holds_corners('lots.lot', 'buildings.shape') }}
            then st_intersection(st_makevalid(lots.lot), st_makevalid(buildings.shape))
    end as cut
from ({{ dasy.dasy_on_tiles('lots', 'lot') }}) as lots
inner join buildings
    on
        lots.tile = buildings.tile and lots.box && buildings.box
        and (lots.is_west or buildings.is_west) and (lots.is_south or buildings.is_south)
        and st_dwithin(lots.lot, buildings.shape, 0)
{% if dasy.dasy_read(ref('int_dasy__buildings'), 'count(parcel_id) > 0') == 'true' %}
    where not exists (select 1 from buildings as named where named.parcel_id = lots.parcel_id)
    union all
    select
        {{ columns }},
        null as cut
    from lots
    -- Counties may number their parcels alike, so a building must also be within a mile or so.
    inner join buildings
        on
            lots.parcel_id = buildings.parcel_id and buildings.is_west and buildings.is_south
            and st_distance(lots.lot, buildings.shape) > 10 * {{ dasy.dasy_tile_side() }} is not true
{% endif %}
{{ dasy.dasy_fence() }}
