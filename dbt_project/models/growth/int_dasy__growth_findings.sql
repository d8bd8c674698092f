{{ dasy.dasy_feature('growth') }}
{{ config(materialized='ephemeral') }}
select
    problems.kind,
    results.parcel_key as row_key,
    results.block_number,
    results.block_id,
    results.parcel_id as row_id,
    coalesce(results.change, 'old') as detail,
    problems.population
from {{ ref('int_dasy__changes') }} as changes
inner join {{ ref('fct_dasy__parcels') }} as results
    on changes.parcel_key = results.parcel_key and changes.block_number = results.block_number
left join {{ ref('int_dasy__growth') }} as grown
    on changes.parcel_key = grown.parcel_key and changes.block_number = grown.block_number
cross join
    lateral (
        values
        ('new_building', grown.uncounted >= 1, grown.uncounted),
        ('large_new_home', grown.growth > 200, grown.growth),
        ('gone_home', grown.growth < 0 and changes.is_home, -grown.growth),
        ('home_not_in_baseline', changes.history = 'unlisted' and changes.is_home, grown.growth)
    ) as problems (kind, applies, population)
where results.is_main and problems.applies
union all
select
    'no_years' as kind,
    {{ dasy.dasy_hash('place') }} as row_key,
    0 as block_number,
    null as block_id,
    place as row_id,
    null as detail,
    null as population
from {{ ref('int_dasy__county_histories') }}
where dated = 0 and not {{ dasy.dasy_uses('baseline') }}
{% if dasy.dasy_uses('estimates') %}
    union all
    select
        case when is_used then 'large_scaling' else 'partial_estimate' end as kind,
        area_key as row_key,
        0 as block_number,
        null as block_id,
        name as row_id,
        case
            when is_used then round(predicted) || ' scaled to ' || round(population)
            else round(census) || ' of its ' || round(base) || ' people'
        end as detail,
        case when is_used then abs(population - predicted) else census end as population
    from {{ ref('int_dasy__area_factors') }}
    where case when is_used then abs(factor - 1) > 0.1 else census >= 1 end
{% endif %}
