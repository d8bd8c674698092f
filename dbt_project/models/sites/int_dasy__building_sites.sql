{{ dasy.dasy_feature('buildings') }}
{{ config(meta={'part': 'county', 'avoid': ['nestloop', 'hashagg']}) }}
-- A building on two lots is a site on each, and condominiums stacked on a lot share its buildings.
with stacks as (
    select
        shape_key,
        county_key,
        count(*) as parcels
    from {{ ref('int_dasy__parcels') }}
    where class_key is not null
    group by shape_key, county_key
    having count(*) > 1
),

measured as (
    select
        *,
        coalesce(st_area(cut) / nullif(area, 0), 1) as overlap
    from {{ ref('int_dasy__lot_buildings') }}
    {{ dasy.dasy_fence() }}
),

weighed as (
    select
        measured.parcel_key,
        measured.building_key,
        measured.county_key,
        measured.block_number,
        measured.kind,
        measured.size < 5 as is_outbuilding,
        -- On an acre or more with one or two homes, a very large building is a barn.
        measured.size * measured.overlap / coalesce(stacks.parcels, 1) * case
            when
                measured.may_be_barn and coalesce(stacks.parcels, 1) <= 2
                and measured.footprint * measured.overlap > 250
                then greatest(
                    (250 / (measured.footprint * measured.overlap)) ^ 6,
                    10 / (measured.footprint * measured.overlap)
                )
            else 1
        end as weight,
        case
            when measured.overlap < 0.75 then st_pointonsurface(measured.cut)::point
            else measured.centre
        end as centre
    from measured
    left join stacks
        on measured.shape_key = stacks.shape_key and measured.county_key = stacks.county_key
    -- Two publishers' lines never match, so a corner over the lot line is no site.
    where
        measured.block_number > 0
        and (measured.overlap >= 0.25 or measured.footprint * measured.overlap >= 40)
),

-- The flats of one building may each have an address point in the same spot.
places as (
    select
        parcel_key,
        building_key as place_key,
        sum(weight) as weight,
        min(county_key) as county_key,
        min(block_number) as block_number,
        min(kind) as kind,
        point(min(centre[0]), min(centre[1])) as centre,
        bool_and(is_outbuilding) as is_outbuilding,
        bool_and(bool_and(is_outbuilding)) over (partition by parcel_key) as has_no_dwelling
    from weighed
    group by parcel_key, building_key
)

select
    parcel_key,
    place_key,
    weight,
    county_key,
    block_number,
    kind,
    centre
from places
where has_no_dwelling or not is_outbuilding
