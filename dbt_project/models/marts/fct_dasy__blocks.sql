with blocks as (
    select * from {{ ref('stg_dasy__blocks') }}
),

block_weights as (
    select * from {{ ref('int_dasy__block_weights') }}
),

fits as not materialized (
    select * from {{ ref('int_dasy__coefficients') }}
),

parcels as (
    select * from {{ ref('fct_dasy__parcels') }}
),

sums as (
    select
        block_key,
        sum(population) as placed_population,
        sum(population) filter (where shape_key is null) as unlocated_population,
        sum(withheld_share) as withheld_share
    from parcels
    where allocation <> 'not_a_parcel'
    group by block_key
),

joined as (
    select
        blocks.*,
        block_weights.basis,
        blocks.population is not null and not blocks.is_excluded as is_fitted,
        coalesce(block_weights.parcels, 0) as parcels,
        coalesce(block_weights.fitted_population, 0) as fitted_population,
        coalesce(sums.placed_population, 0) as placed_population,
        coalesce(sums.unlocated_population, 0) as unlocated_population,
        coalesce(sums.withheld_share, 1) as unallocated_share,
        coalesce(
            fits.coefficients,
            (select global_fit.coefficients from fits as global_fit where global_fit.fit_key = 0)
        ) as coefficients,
        st_transform(blocks.geom, 4326) as degrees
    from blocks
    left join block_weights on blocks.block_key = block_weights.block_key
    left join sums on blocks.block_key = sums.block_key
    left join fits on blocks.block_key = fits.fit_key
    offset 0
)

select
    -- Unlike the keys used in a run, this one stays when other blocks come and go.
    {{ dasy.dasy_hash('block_id') }} as block_key,
    block_id,
    parcels,
    population,
    case when is_fitted then fitted_population end as fitted_population,
    placed_population,
    population * unallocated_share as unallocated_population,
    unlocated_population,
    unallocated_share,
    basis,
    counts,
    case when is_fitted then coefficients end as coefficients,
    -- Transforming can make edges that touched cross.
    st_multi(
        st_makevalid(degrees, 'method=structure keepcollapsed=false')
    )::geometry (multipolygon, 4326) as geom
from joined
