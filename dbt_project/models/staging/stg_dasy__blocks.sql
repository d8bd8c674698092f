{{ config(meta={'index': '(block_key)'}) }}

with block_rows as (
    select * from {{ ref('stg_dasy__block_rows') }}
),

crs as (
    select * from {{ ref('stg_dasy__crs') }}
),

excluded_areas as (
    select * from {{ ref('stg_dasy__excluded_areas') }}
),

grouped as (
    select
        block_rows.block_id,
        max(block_rows.population) as population,
        max(block_rows.housing_units) as housing_units,
        max(block_rows.occupied_units) as occupied_units,
        max(block_rows.group_quarters) as group_quarters,
        max(block_rows.counts::text)::jsonb as counts,
        max(block_rows.unreadable) as unreadable,
        bool_or(block_rows.is_repaired) as is_repaired,
        count(*) as row_count,
        sum(block_rows.row_digest) as row_digest,
        array_agg(st_transform(block_rows.geom, crs.block_srid)) as parts
    from block_rows
    cross join crs
    group by block_rows.block_id
),

merged as (
    select
        *,
        case
            when row_count = 1 then parts[1]
            else (select st_union(st_makevalid(part) order by part) from unnest(parts) as part)
        end as shape
    from grouped
    {{ dasy.dasy_fence() }}
),

-- Boundaries from two publishers never match exactly, so 99% counts as the whole block.
covered as (
    select merged.block_id
    from excluded_areas
    inner join merged on st_intersects(excluded_areas.geom, merged.shape)
    group by merged.block_id
    having
        sum(st_area(st_intersection(excluded_areas.geom, merged.shape)))
        >= 0.99 * max(st_area(merged.shape))
)

select
    row_number() over (order by merged.block_id)::integer as block_key,
    merged.block_id,
    merged.population,
    merged.housing_units,
    merged.occupied_units,
    merged.group_quarters,
    merged.counts,
    merged.unreadable,
    merged.is_repaired,
    merged.row_count,
    merged.row_digest,
    merged.block_id in (select covered.block_id from covered)
    or merged.block_id = any(array(
        select {{ dasy.dasy_schema('source') }}.block_id(listed.block_id)
        from unnest({{ dasy.dasy_texts(dasy.dasy_setting('exclude_blocks')) }}) as listed (block_id)
    )) as is_excluded,
    {{ dasy.dasy_polygons('merged.shape') }} as geom,
    st_area(merged.shape) as area,
    st_centroid(st_transform(merged.shape, crs.distance_srid)) as centre
from merged
cross join crs
