create or replace view dasy.area_population as
select
    block_key,
    block_id,
    case when is_on_buildings then 0 else unallocated_population + unlocated_population end
    + coalesce(added_spread, 0) as population,
    coalesce(open_land, geom) as geom
from dasy_store.blocks
where
    valid_to is null
    and unallocated_population + unlocated_population + coalesce(added_spread, 0) > 0
    and (not is_on_buildings or added_spread > 0);

-- It serves the view only while its expressions are the view's.
create index blocks_land on dasy_store.blocks using gist (coalesce(open_land, geom))
where
valid_to is null and unallocated_population + unlocated_population + coalesce(added_spread, 0) > 0;
