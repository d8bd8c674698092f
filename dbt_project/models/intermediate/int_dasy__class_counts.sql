{{ config(meta={'index': '(block_key)'}) }}
-- depends_on: {{ ref('int_dasy__class_checks') }}
{% set keys = dasy.dasy_class_keys() %}

with parcels as (
    select * from {{ ref('int_dasy__parcels') }}
),

blocks as (
    select * from {{ ref('stg_dasy__blocks') }}
),

codes as (
    select
        codes.codes_key,
        classes.*
    from {{ ref('int_dasy__codes') }} as codes
    inner join {{ ref('int_dasy__classes') }} as classes
        on codes.property_class = classes.property_class
),

totals as (
    select
        parcels.block_key,
        count(*) as row_count,
        count(codes.class_key) as parcel_count,
        count(*) filter (where codes.is_residential) as home_count,
        count(codes.class_key) filter (where parcels.is_improved) as improved_count,
        bit_xor(parcels.parcel_digest) as parcels_digest,
        array[
            {% for key in keys %}
                count(*) filter (where codes.class_key = {{ key }} and codes.is_fitted)
                {{- ',' if not loop.last }}
            {% endfor %}
        ] as parcels
    from parcels
    left join codes on parcels.codes_key = codes.codes_key
    group by parcels.block_key
)

select
    coalesce(blocks.block_key, totals.block_key) as block_key,
    blocks.population,
    coalesce(blocks.population is not null and not blocks.is_excluded, false) as is_fitted,
    coalesce(totals.row_count, 0) as row_count,
    coalesce(totals.parcel_count, 0) as parcel_count,
    coalesce(totals.home_count, 0) as home_count,
    coalesce(totals.improved_count, 0) as improved_count,
    totals.parcels_digest,
    coalesce(
        totals.parcels, array_fill(0, array[{{ keys | length }}])
    )::double precision[] as parcels
from blocks
full join totals on blocks.block_key = totals.block_key
