{% set method = dasy.dasy_chosen('method') %}

with blocks as (
    select * from {{ ref('stg_dasy__blocks') }}
),

stale as (
    select * from {{ ref('int_dasy__stale_blocks') }}
),

block_weights as (
    select * from {{ ref('int_dasy__block_weights') }}
),

parcels as (
    select * from {{ ref('fct_dasy__parcels') }}
),

sums as (
    select
        block_key,
        sum(population) as placed_population,
        sum(population) filter (where shape_key is null) as unlocated_population,
        sum(share) filter (where shape_key is null) as unlocated_share,
        sum(withheld_share) as withheld_share
    from parcels
    where allocation <> 'not_a_parcel'
    group by block_key
),

joined as (
    select
        blocks.*,
        shapes.geom as degrees,
        stale.digest,
        stale.fit_digest,
        stale.coefficients,
        block_weights.basis,
        block_weights.total_weight,
        block_weights.concentration,
        coalesce(block_weights.parcels, 0) as parcels,
        coalesce(block_weights.fitted_population, 0) as fitted_population,
        coalesce(sums.placed_population, 0) as placed_population,
        coalesce(sums.unlocated_population, 0) as unlocated_population,
        coalesce(sums.unlocated_share, 0) as unlocated_share,
        coalesce(sums.withheld_share, 1) as unallocated_share
    from blocks
    inner join stale on blocks.block_key = stale.block_key
    inner join {{ ref('fct_dasy__block_shapes') }} as shapes on blocks.block_key = shapes.block_key
    left join block_weights on blocks.block_key = block_weights.block_key
    left join sums on blocks.block_key = sums.block_key
)

select
    -- Unlike the keys used in a run, this one stays when other blocks come and go.
    {{ dasy.dasy_hash('block_id') }} as block_key,
    digest,
    fit_digest,
    block_id,
    parcels,
    population,
    case
        when population is not null and not is_excluded and {{ method != 'equal' }}
            then fitted_population
    end as fitted_population,
    placed_population,
    case
        when {{ dasy.dasy_needs_counts() }} then population * unallocated_share
        -- With the counts set aside, these are the people predicted for excluded parcels.
        when basis = 'model' then total_weight * unallocated_share
        else 0
    end as unallocated_population,
    unlocated_population,
    unallocated_share,
    unlocated_share,
    total_weight,
    concentration,
    basis,
    counts,
    coefficients,
    degrees as geom
from joined
