-- A block is in the zone of its own id, or of the county, tract or block group that its id names.
create or replace view dasy.modelled_block_counts as
select
    blocks.block_id,
    estimates.zone_id,
    estimates.name as count_name,
    estimates.estimate * of_zone.share as value,
    estimates.estimate * of_zone.share * blocks.unallocated_share as unallocated_value
from dasy_store.blocks
cross join unnest(dasy_store.census_areas(blocks.block_id)) as areas (area_id)
inner join dasy_store.zone_estimates as estimates on areas.area_id = estimates.zone_id
left join dasy_store.area_totals as totals on areas.area_id = totals.area_id
cross join
    lateral (
        select
            coalesce(blocks.population, blocks.placed_population)
            / nullif(coalesce(totals.population, blocks.population, blocks.placed_population), 0)
                as share
    ) as of_zone
where
    blocks.valid_to is null and estimates.level = 1
    and exists (select 1 from dasy_store.allocations);
