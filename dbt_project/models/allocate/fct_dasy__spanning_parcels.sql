{{ dasy.dasy_feature('sites') }}
-- A parcel in several blocks is the sum of its pieces, listed under the one with most people.
with pieces as (
    select
        *,
        population::real as own_people
    from {{ ref('fct_dasy__parcels') }}
    where is_spanning
)

select distinct on (parcel_key)
    parcel_key,
    shape_key,
    sum(weight) over of_parcel as weight,
    coalesce(
        sum(population) over of_parcel
        / nullif(sum(population / nullif(share, 0)) over of_parcel, 0),
        share
    ) as share,
    sum(population) over of_parcel as population,
    improvement_value,
    sum(linear_variance) over of_parcel as linear_variance,
    sum(square_variance) over of_parcel as square_variance,
    (sum(whole_population) over of_parcel)::integer as whole_population,
    block_number,
    is_residential,
    is_bare,
    is_spanning,
    located_by,
    parcel_id,
    county,
    block_id,
    property_class,
    allocation,
    kept,
    min(change) over of_parcel as change,
    size,
    detail,
    sum(expected_population) over of_parcel as expected_population,
    fine_class,
    size_basis
from pieces
window of_parcel as (partition by parcel_key)
order by parcel_key asc, own_people desc nulls last, is_main desc, block_number asc
