-- The loaded blocks with their counts. Counts stand in for blocks until blocks are loaded.
create or replace view dasy_source.block_rows as
with joined as (
    select
        blocks.block_id,
        blocks.geom,
        blocks.counts || coalesce(counts.counts, '{}') as counts,
        nullif(concat_ws('; ', blocks.unreadable, counts.unreadable), '') as unreadable
    from dasy_source.blocks
    left join dasy_source.counts on blocks.block_id = counts.block_id
    union all
    select
        counts.block_id,
        null as geom,
        counts.counts,
        counts.unreadable
    from dasy_source.counts
    where not exists (select 1 from dasy_source.blocks)
)

select
    block_id,
    (counts ->> 'population')::double precision as population,
    (counts ->> 'housing_units')::double precision as housing_units,
    (counts ->> 'occupied_units')::double precision as occupied_units,
    (counts ->> 'group_quarters')::double precision as group_quarters,
    counts - array['population', 'housing_units', 'occupied_units', 'group_quarters'] as counts,
    unreadable,
    geom
from joined;
