{{ dasy.dasy_feature('growth') }}
-- Each is listed under the block that it is published with, which a refresh goes by.
with added as (
    select
        parcel_key,
        block_number,
        sum(added_population) as added_population,
        sum(scaled_population) as scaled_population,
        sum(added_variance) as added_variance
    from {{ ref('fct_dasy__added_sites') }}
    where parcel_key is not null
    group by parcel_key, block_number
),

pieces as (
    select
        parcels.parcel_key,
        parcels.block_number,
        added.added_population,
        added.scaled_population,
        added.added_variance,
        {% if dasy.dasy_setting('whole_people') %}
            {{ dasy.dasy_whole('(parcels.population + coalesce(added.added_population, 0))') }}
            - parcels.whole_population
        {% else %}
            null::integer
        {% endif %} as added_whole
    from {{ ref('fct_dasy__parcels') }} as parcels
    left join added
        on parcels.parcel_key = added.parcel_key and parcels.block_number = added.block_number
    window in_block as (partition by parcels.block_number order by parcels.parcel_key)
)

select
    pieces.parcel_key,
    sum(pieces.added_population) as added_population,
    sum(pieces.scaled_population) as scaled_population,
    sum(pieces.added_variance) as added_variance,
    nullif(sum(pieces.added_whole), 0)::integer as added_whole,
    coalesce(
        {{ 'min(spanning.block_number),' if dasy.dasy_uses('sites') }} min(pieces.block_number)
    ) as block_number
from pieces
{% if dasy.dasy_uses('sites') %}
    left join {{ ref('fct_dasy__spanning_parcels') }} as spanning
        on pieces.parcel_key = spanning.parcel_key
{% endif %}
where pieces.added_population is not null or pieces.added_whole <> 0
group by pieces.parcel_key
