-- A parcel that spans blocks has a share of the counts of each.
create or replace view dasy.parcel_counts as
select
    parcels.parcel_key,
    parcels.parcel_id,
    parcels.block_id,
    counted.key as count_name,
    counted.value::double precision
    * case when parcels.is_spanning then 1 else parcels.share end as value
from dasy_store.parcels
inner join dasy_store.blocks on parcels.block_id = blocks.block_id
cross join
    jsonb_each_text(case when not parcels.is_spanning then blocks.counts else (
        select jsonb_object_agg(shared.count_name, shared.value)
        from (
            select
                of_block.count_name,
                sum(of_block.value * sites.share) as value
            from dasy_store.sites
            inner join dasy.block_counts as of_block on sites.block_id = of_block.block_id
            where sites.parcel_key = parcels.parcel_key and sites.valid_to is null
            group by of_block.count_name
        ) as shared
    ) end) as counted
where parcels.valid_to is null and blocks.valid_to is null;
