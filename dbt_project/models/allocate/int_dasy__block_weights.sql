{{ config(meta={'part': 'blocks'}) }}
-- No one is lost: where a block's weights sum to zero, the next basis that does not is used.
with parcels as (
    select * from {{ dasy.dasy_parcel_weights() }}
),

blocks as (
    select * from {{ ref('stg_dasy__blocks') }}
),

sums as (
    select
        block_number,
        count(*) as parcels,
        count(*) filter (where is_improved) as improved_parcels,
        sum(weight) as weight,
        sum(global_weight) as global_weight,
        sum(weight * weight) as squares,
        sum(global_weight * global_weight) as global_squares,
        sum(prediction) as prediction
    from parcels
    where class_key is not null
    group by block_number
)

select
    blocks.block_number,
    blocks.block_id,
    blocks.population,
    blocks.is_excluded,
    sums.prediction as fitted_population,
    case
        when sums.weight > 0 then 'model'
        when sums.global_weight > 0 then 'global'
        when sums.improved_parcels > 0 then 'improved'
        when sums.parcels > 0 then 'equal'
    end as basis,
    coalesce(
        nullif(sums.weight, 0),
        nullif(sums.global_weight, 0),
        nullif(sums.improved_parcels, 0),
        sums.parcels
    ) as total_weight,
    coalesce(
        sums.squares / nullif(sums.weight, 0) ^ 2,
        sums.global_squares / nullif(sums.global_weight, 0) ^ 2,
        1.0 / coalesce(nullif(sums.improved_parcels, 0), sums.parcels)
    ) as concentration
from blocks
left join sums on blocks.block_number = sums.block_number
