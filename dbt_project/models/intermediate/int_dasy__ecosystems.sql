{{ config(materialized='dasy_view') }}
-- Blocks with like mixtures of classes. Rounded to tenths, the mixtures are few enough to cluster.
with blocks as (
    select * from {{ ref('int_dasy__class_counts') }}
    where is_fitted
),

mixed as (
    select
        block_key,
        array(select round(10 * count / parcel_count) / 10 from unnest(parcels) as count) as mixture
    from blocks
    where parcel_count > 0
),

mixtures as (
    select
        mixture,
        count(*)::double precision as blocks,
        row_number() over (order by mixture) as place
    from mixed
    group by mixture
),

clustered as materialized (
    select
        {{ dasy.dasy_store() }}.cluster_mixtures(
            array_agg(mixture order by place),
            array_agg(blocks order by place),
            {{ dasy.dasy_setting('ecosystems') | int }}
        ) as labels
    from mixtures
)

select
    mixed.block_key,
    (select clustered.labels from clustered)[mixtures.place] as ecosystem
from mixed
inner join mixtures on mixed.mixture = mixtures.mixture
