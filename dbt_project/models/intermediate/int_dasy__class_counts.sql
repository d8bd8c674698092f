{{ config(meta={'index': '(block_key)'}) }}
-- depends_on: {{ ref('int_dasy__class_checks') }}

with parcels as (
    select * from {{ ref('int_dasy__parcels') }}
),

blocks as (
    select * from {{ ref('stg_dasy__blocks') }}
),

classes as (
    select * from {{ ref('int_dasy__classes') }}
),

codes as (
    select * from {{ ref('int_dasy__codes') }}
),

by_codes as (
    select
        block_key,
        codes_key,
        count(*)::integer as row_count,
        bit_xor(parcel_digest) as digest
    from parcels
    group by block_key, codes_key
),

counted as (
    select
        by_codes.block_key,
        classes.class_key,
        sum(by_codes.row_count)::integer as row_count,
        sum(by_codes.row_count * codes.is_improved::integer)::integer as improved_count,
        bit_xor(by_codes.digest) as digest
    from by_codes
    left join codes on by_codes.codes_key = codes.codes_key
    left join classes on codes.property_class = classes.property_class
    group by by_codes.block_key, classes.class_key
),

totals as (
    select
        counted.block_key,
        sum(counted.row_count) as row_count,
        sum(counted.row_count) filter (where counted.class_key is not null) as parcel_count,
        sum(counted.row_count) filter (where classes.is_residential) as home_count,
        sum(counted.improved_count) filter (where counted.class_key is not null)
            as improved_count,
        bit_xor(counted.digest) as parcels_digest,
        array_agg(counted.class_key) filter (where classes.is_fitted) as class_keys,
        array_agg(counted.row_count) filter (where classes.is_fitted) as class_counts
    from counted
    left join classes on counted.class_key = classes.class_key
    group by counted.block_key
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
    array(
        select coalesce(totals.class_counts[array_position(totals.class_keys, class_key)], 0)
        from generate_series(1, (select count(*)::integer from classes)) as class_key
    )::double precision[] as parcels
from blocks
full join totals on blocks.block_key = totals.block_key
