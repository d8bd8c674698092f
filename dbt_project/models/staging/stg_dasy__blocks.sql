{% set settings = dasy.dasy_settings() %}
{% set areas = ref('stg_dasy__areas') %}

with block_rows as (
    select * from {{ ref('stg_dasy__block_rows') }}
),

shapes as not materialized (
    select * from {{ ref('stg_dasy__block_shapes') }}
),

counted as (
    select
        block_id,
        max(population) as population,
        max(housing_units) as housing_units,
        max(occupied_units) as occupied_units,
        max(group_quarters) as group_quarters,
        max(counts::text)::jsonb as counts,
        max(unreadable) as unreadable,
        bool_or(is_repaired) as is_repaired,
        count(*) as row_count
    from block_rows
    group by block_id
),

excluded (block_id) as (
    select {{ dasy.dasy_schema('source') }}.block_id(listed.block_id)
    from unnest({{ dasy.dasy_texts(settings.exclude_blocks) }}) as listed (block_id)
    {% if settings.exclude_areas %}
        -- Boundaries from two publishers never match exactly, so 99% counts as the whole block.
        union all
        select shapes.block_id
        from {{ areas }} as areas
        inner join shapes on st_intersects(areas.geom, shapes.geom)
        where areas.region is null
        group by shapes.block_id
        having sum(st_area(st_intersection(areas.geom, shapes.geom))) >= 0.99 * max(shapes.area)
    {% endif %}
)

select
    shapes.block_number,
    counted.*,
    counted.block_id in (select excluded.block_id from excluded) is true as is_excluded,
    shapes.geom is null and exists (
        select 1 from shapes as others where others.geom is not null
    ) as lacks_geometry,
    shapes.area,
    shapes.centre
from counted
inner join shapes on counted.block_id = shapes.block_id
