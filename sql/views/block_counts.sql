create or replace view dasy.block_counts as
select
    blocks.block_id,
    counted.key as count_name,
    counted.value::double precision as value,
    counted.value::double precision * blocks.unallocated_share as unallocated_value
from dasy_store.blocks
cross join jsonb_each_text(blocks.counts) as counted
where blocks.valid_to is null;
