{{ config(tags='dasy_study') }}
{% set settings = dasy.dasy_settings() %}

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

-- Table P5 of the redistricting data counts group quarters, and that of the DHC file everyone.
quarters as (
    select count(*) > 2 and bool_and(group_quarters = population) as are_everyone
    from counted
    where population > 0 and group_quarters is not null
),

excluded (block_id) as (
    select {{ dasy.dasy_schema('source') }}.block_id(listed.block_id)
    from unnest({{ dasy.dasy_texts(settings.exclude_blocks) }}) as listed (block_id)
    {% if settings.exclude_areas %}
        -- Boundaries from two publishers never match exactly, so 99% counts as the whole block.
        union all
        select shapes.block_id
        from {{ ref('stg_dasy__areas') }} as areas
        inner join shapes on st_intersects(areas.geom, shapes.geom)
        where areas.region is null
        group by shapes.block_id
        having sum(st_area(st_intersection(areas.geom, shapes.geom))) >= 0.99 * max(shapes.area)
    {% endif %}
)

select
    shapes.block_number,
    counted.block_id,
    counted.population,
    counted.housing_units,
    counted.occupied_units,
    case when not quarters.are_everyone then counted.group_quarters end as group_quarters,
    counted.counts,
    counted.unreadable,
    counted.is_repaired,
    counted.row_count,
    case
        when quarters.are_everyone and counted.group_quarters > 0
            then 'everyone in group_quarters, which was not believed'
        when counted.group_quarters > counted.population then 'group_quarters over population'
        when counted.occupied_units > counted.housing_units then 'occupied_units over housing_units'
    end as contradiction,
    counted.block_id in (select excluded.block_id from excluded) is true as is_excluded,
    shapes.geom is null and exists (
        select 1 from shapes as others where others.geom is not null
    ) as lacks_geometry,
    shapes.area,
    shapes.centre
from counted
inner join shapes on counted.block_id = shapes.block_id
cross join quarters
