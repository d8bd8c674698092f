{{ config(meta={'part': 'blocks'}) }}
-- The two sides of equation 6: a block's parcels by class, and its people.
{% set keys = dasy.dasy_class_keys() %}

with parcels as (
    select * from {{ ref('int_dasy__parcels') }}
),

blocks as (
    select * from {{ ref('stg_dasy__blocks') }}
),

classes as (
    select * from {{ ref('int_dasy__classes') }}
),

totals as (
    select
        parcels.block_number,
        count(*) as row_count,
        count(parcels.class_key) as parcel_count,
        count(*) filter (where parcels.is_residential) as home_count,
        count(parcels.class_key) filter (where parcels.is_improved) as improved_count,
        array[
            {% for key in keys %}
                count(*) filter (where classes.class_key = {{ key }})
                {{- ',' if not loop.last }}
            {% endfor %}
        ] as parcels
    from parcels
    left join classes on parcels.class_key = classes.class_key and classes.is_fitted
    group by parcels.block_number
)

select
    coalesce(blocks.block_number, totals.block_number) as block_number,
    blocks.population,
    blocks.occupied_units,
    coalesce(blocks.population is not null and not blocks.is_excluded, false) as is_fitted,
    coalesce(totals.row_count, 0) as row_count,
    coalesce(totals.parcel_count, 0) as parcel_count,
    coalesce(totals.home_count, 0) as home_count,
    coalesce(totals.improved_count, 0) as improved_count,
    coalesce(
        totals.parcels, array_fill(0, array[{{ keys | length }}])
    )::double precision[] as parcels
from blocks
full join totals on blocks.block_number = totals.block_number
