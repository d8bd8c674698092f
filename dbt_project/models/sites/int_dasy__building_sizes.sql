{{ dasy.dasy_feature('buildings') }}
{{ config(materialized='ephemeral') }}
-- How much of a dwelling a building is, in square metres of floor. A unit or an address is 100.
with judged as (
    select
        *,
        nullif(st_area(shape) * scale, 0) as footprint,
        case
            when use = 'land cover' then 'land_cover'
            when st_dimension(shape) = 0 then 'address'
            else 'building'
        end as kind,
        case
            when units > 0 or use ~* '(garage|accessory).(apartment|dwelling)' then 1
            when use is null or use ~* '^(unclassified|unknown|land cover|yes|[0-9]*)$' then 0.5
            when use ~* 'shed|garage|barn\M|carport|outbuild|accessory|silo|stable|roof|greenhouse'
                then 0
            when use ~* 'non.?resid|(ware|court|club|boat|fire|light).?house' then 0.05
            when
                use ~* 'resid|dwelling|hous|home|apartment|condo|dorm|detached|terrace|family|plex'
                or use ~* 'cabin|bungalow|caravan|nursing|prison|barrack|^farm$|^res[0-9]*$' then 1
            when use ~* 'agric|auxiliary|utility|storage|parking' then 0.01
            else 0.05
        end::double precision as likelihood
    from {{ ref('int_dasy__building_blocks') }}
    {{ dasy.dasy_fence() }}
)

select
    *,
    -- A double garage covers about 45 square metres, and few houses less than 80.
    likelihood * coalesce(
        100 * units,
        coalesce(floor_area, footprint * coalesce(storeys, 1), 100)
        * greatest(least((footprint - 45) / 35, 1), 0.02)
    ) as size,
    likelihood < 1 and floor_area is null and storeys is null as may_be_barn
from judged
where
    likelihood > 0 and units is distinct from 0
    and (kind <> 'building' or footprint >= case when likelihood = 1 then 1 else 20 end)
{{ dasy.dasy_fence() }}
