{{ config(meta={'part': 'blocks', 'avoid': []}) }}
-- A piece's people go to its sites, or if it has none to its parcel's own point. People on no
-- parcel go to their block's buildings on none.
with pieces as (
    select * from {{ ref('fct_dasy__parcels') }}
),

shapes as (
    select * from {{ ref('dasy__shapes') }}
),

sites as (
    {% if dasy.dasy_uses('sites') %}
        select
            *,
            hash_record_extended(row(parcel_key, place_key), 1) as site_key,
            {{ dasy.dasy_in_degrees('centre') }} as geom
        from {{ ref('int_dasy__sites') }}
    {% else %}
        select
            null::bigint as parcel_key,
            null::integer as block_number,
            null::double precision as weight,
            null::text as kind,
            null::bigint as site_key,
            null::geometry as geom
        where false
    {% endif %}
)

select
    coalesce(sites.site_key, pieces.parcel_key) as site_key,
    pieces.parcel_key,
    pieces.people_part * own.part * (pieces.allocation <> 'not_a_parcel')::integer as part,
    pieces.share * own.part as share,
    pieces.population * own.part as population,
    pieces.improvement_value * pieces.people_part * own.part as improvement_value,
    pieces.block_number,
    pieces.parcel_id,
    pieces.county,
    pieces.block_id,
    own.kind,
    coalesce(sites.geom, shapes.geom) as geom,
    case
        when own.kind not in ('building', 'address') and shapes.outline is not null
            then array[
                st_xmin(shapes.outline), st_ymin(shapes.outline),
                st_xmax(shapes.outline), st_ymax(shapes.outline)
            ]
    end as land_bounds
from pieces
left join shapes on pieces.shape_key = shapes.shape_key
left join sites on pieces.parcel_key = sites.parcel_key and pieces.block_number = sites.block_number
cross join
    lateral (
        select
            coalesce(sites.weight / pieces.site_weight, 1) as part,
            coalesce(sites.kind, 'parcel') as kind
    ) as own
{% if dasy.dasy_uses('buildings') %}
    union all
    select
        strays.building_key as site_key,
        null as parcel_key,
        strays.size / blocks.stray_size as part,
        blocks.unallocated_share * strays.size / blocks.stray_size as share,
        blocks.unallocated_population * strays.size / blocks.stray_size as population,
        null as improvement_value,
        blocks.block_number,
        null as parcel_id,
        blocks.county,
        blocks.block_id,
        strays.kind,
        strays.geom,
        null as land_bounds
    from {{ ref('int_dasy__stray_buildings') }} as strays
    inner join {{ ref('fct_dasy__blocks') }} as blocks on strays.block_number = blocks.block_number
    where blocks.is_on_buildings
{% endif %}
-- A zone reads the sites of a block at a time.
order by block_number
