-- Each block probes the index of points, and so is prepared once. The other way round is many
-- times slower; `offset 0` keeps the planner from choosing it.
with parcels as not materialized (
    select * from {{ ref('int_dasy__parcels') }}
),

blocks as not materialized (
    select * from {{ ref('stg_dasy__blocks') }}
),

excluded_areas as (
    select * from {{ ref('stg_dasy__excluded_areas') }}
),

-- Keys ascend with ids, so a point on a shared edge goes to the lowest id.
holders as (
    select
        held.parcel_key,
        min(blocks.block_key) as block_key,
        count(*)::integer as block_count
    from blocks
    cross join
        lateral (
            select parcels.parcel_key from parcels
            where st_intersects(blocks.geom, parcels.point)
            offset 0
        ) as held
    group by held.parcel_key
),

-- A table that keeps ids as numbers has lost their leading zeros.
aliases as (
    select
        ltrim(block_id, '0') as short_id,
        min(block_key) as block_key
    from blocks
    group by ltrim(block_id, '0')
    having count(*) = 1
),

in_excluded_area as (
    select distinct parcels.parcel_key
    from excluded_areas
    inner join parcels on st_intersects(excluded_areas.geom, parcels.point)
)

select
    parcels.parcel_key,
    parcels.shape_key,
    parcels.improvement_value,
    parcels.units,
    parcels.bedrooms,
    parcels.floor_area,
    parcels.codes_key,
    parcels.class_key,
    coalesce(named.block_key, aliases.block_key, holders.block_key) as block_key,
    parcels.is_improved,
    coalesce(
        in_excluded_area.parcel_key is not null
        or parcels.parcel_id = any({{ dasy.dasy_texts(dasy.dasy_setting('exclude_parcels')) }}),
        false
    ) as is_excluded,
    parcels.parcel_id,
    case
        when
            coalesce(named.block_key, aliases.block_key) <> holders.block_key
            and holders.block_count = 1 then 'block_id_disagrees'
        when coalesce(named.block_key, aliases.block_key) is not null then null
        when parcels.given_block_id is not null then 'unknown_block_id'
        when parcels.point is null then 'no_geometry'
        when holders.block_key is null then 'outside_blocks'
        when holders.block_count > 1 then 'several_blocks'
    end as placement_problem
from parcels
left join holders on parcels.parcel_key = holders.parcel_key
left join blocks as named on parcels.given_block_id = named.block_id
left join aliases on ltrim(parcels.given_block_id, '0') = aliases.short_id
left join in_excluded_area on parcels.parcel_key = in_excluded_area.parcel_key
