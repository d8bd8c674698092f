create or replace view dasy.block_population as
select
    block_key,
    block_id,
    parcels,
    population,
    fitted_population,
    unallocated_population + coalesce(added_unallocated, 0) as unallocated_population,
    unlocated_population + coalesce(added_unlocated, 0) as unlocated_population,
    unlocated_share,
    total_weight,
    concentration,
    geom,
    excess_population,
    unallocated_share,
    case when is_on_buildings then 0 else unallocated_population + unlocated_population end
    + coalesce(added_spread, 0) as spread_population,
    counts,
    coalesce(added_population, 0) as added_population,
    coalesce(added_spread, 0) as added_spread
from dasy_store.blocks
where valid_to is null;

create unique index blocks_key on dasy_store.blocks (block_key) where valid_to is null;
create unique index blocks_id on dasy_store.blocks (block_id) where valid_to is null;
create index blocks_geom on dasy_store.blocks using gist (geom) where valid_to is null;
-- Every zone looks for the blocks that have no count, by the view's unallocated_population.
create index blocks_uncounted on dasy_store.blocks using gist (geom)
where valid_to is null and unallocated_population + coalesce(added_unallocated, 0) is null;
