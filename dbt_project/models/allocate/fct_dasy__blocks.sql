{{ config(meta={'part': 'blocks'}) }}
{% set method = dasy.dasy_chosen('method') %}
{% set block_fits = ref('int_dasy__block_fits') %}

with sums as (
    select
        block_number,
        count(*) as row_count,
        bool_or(population not between 0 and 1e15) as has_impossible,
        sum(population) as placed_population,
        sum(population) filter (where shape_key is null) as unlocated_population,
        sum(share) filter (where shape_key is null) as unlocated_share,
        sum(withheld_share) filter (where allocation <> 'not_a_parcel') as withheld_share
    from {{ ref('fct_dasy__parcels') }}
    group by block_number
)

select
    blocks.block_number,
    -- Unlike its number, a block's key stays when other blocks come and go.
    {{ dasy.dasy_hash('blocks.block_id') }} as block_key,
    blocks.block_id,
    counted.parcel_count as parcels,
    blocks.population,
    case
        when counted.is_fitted and {{ method != 'equal' }}
            then coalesce(weights.fitted_population, 0)
    end as fitted_population,
    coalesce(sums.placed_population, 0) as placed_population,
    case
        when {{ dasy.dasy_needs_counts() }} then blocks.population
        -- With the counts set aside, these are the people predicted for excluded parcels.
        when weights.basis = 'model' then weights.total_weight
        else 0
    end * coalesce(sums.withheld_share, 1) as unallocated_population,
    coalesce(sums.unlocated_population, 0) as unlocated_population,
    coalesce(sums.withheld_share, 1) as unallocated_share,
    coalesce(sums.unlocated_share, 0) as unlocated_share,
    weights.total_weight,
    weights.concentration,
    coalesce(sums.row_count, 0) = counted.row_count and sums.has_impossible is not true as is_sound,
    weights.basis,
    blocks.counts,
    {{ 'null' if method in ['calibrated', 'household'] else 'fits.coefficients' }}::float8[]
        as coefficients
from {{ ref('stg_dasy__blocks') }} as blocks
inner join {{ ref('int_dasy__class_counts') }} as counted
    on blocks.block_number = counted.block_number
inner join {{ ref('int_dasy__block_weights') }} as weights
    on blocks.block_number = weights.block_number
left join sums on blocks.block_number = sums.block_number
{% if method not in ['calibrated', 'household'] %}
    left join {{ block_fits }} as fits on blocks.block_number = fits.block_number
{% endif %}
