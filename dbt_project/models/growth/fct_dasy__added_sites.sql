{{ dasy.dasy_feature('growth') }}
{{ config(meta={'part': 'blocks'}) }}
-- The people added since census day: those of new and lost homes, and those of scaling.
with factors (area_key, factor) as (
    {% if dasy.dasy_uses('estimates') %}
        -- depends_on: {{ ref('int_dasy__estimate_checks') }}
        select
            area_key,
            factor
        from {{ ref('int_dasy__area_factors') }}
        where is_used
    {% else %}
        values (0, null::double precision)
    {% endif %}
)

select
    residents.site_key,
    residents.parcel_key,
    greatest(residents.growth + coalesce(scaled.people, 0), -residents.census) as added_population,
    scaled.people as scaled_population,
    residents.variance as added_variance,
    residents.block_number,
    residents.is_spread
from {{ ref('int_dasy__residents') }} as residents
left join factors on residents.area_key = factors.area_key
cross join
    lateral (
        select (factors.factor - 1) * (residents.census + residents.growth) as people
    ) as scaled
where residents.variance is not null or scaled.people <> 0
