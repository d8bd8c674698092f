{{ config(meta={'avoid': ['nestloop']}) }}
-- No one is lost: where a block's weights sum to zero, the next basis that does not is used.
with parcels as (
    select * from {{ ref('int_dasy__parcel_weights') }}
),

sums as (
    select
        block_key,
        count(*) as parcels,
        count(*) filter (where is_improved) as improved_parcels,
        sum(weight) as weight,
        sum(global_weight) as global_weight,
        sum(weight * weight) as squares,
        sum(global_weight * global_weight) as global_squares,
        sum(prediction) as prediction
    from parcels
    where block_key > 0 and class_key is not null
    group by block_key
)

select
    block_key,
    parcels,
    prediction as fitted_population,
    case
        when weight > 0 then 'model'
        when global_weight > 0 then 'global'
        when improved_parcels > 0 then 'improved'
        else 'equal'
    end as basis,
    coalesce(
        nullif(weight, 0), nullif(global_weight, 0), nullif(improved_parcels, 0), parcels
    ) as total_weight,
    coalesce(
        squares / nullif(weight, 0) ^ 2,
        global_squares / nullif(global_weight, 0) ^ 2,
        1.0 / coalesce(nullif(improved_parcels, 0), parcels)
    ) as concentration
from sums
