create or replace view dasy.modelled_parcel_counts as
select
    parcels.parcel_key,
    parcels.parcel_id,
    parcels.block_id,
    counted.count_name,
    counted.value
from dasy_store.parcels
cross join
    lateral (
        select
            of_block.count_name,
            sum(of_block.value * sites.share) as value
        from dasy.site_population as sites
        inner join dasy.modelled_block_counts as of_block on sites.block_id = of_block.block_id
        where sites.parcel_key = parcels.parcel_key
        group by of_block.count_name
    ) as counted
where parcels.valid_to is null and exists (select 1 from dasy_store.allocations);
