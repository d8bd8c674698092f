-- Ordering by distance and key at once would abandon the index. The inner query therefore keeps
-- every tie for the last place, and the outer one settles it.
{% set neighbors = dasy.dasy_chosen('neighbors') | int %}

with blocks as not materialized (
    select * from {{ ref('int_dasy__block_centres') }}
)

select
    blocks.block_key,
    sets.neighbor_keys,
    sets.distances
from blocks
cross join lateral (
    select
        array_agg(chosen.block_key) as neighbor_keys,
        array_agg(chosen.distance) filter (
            where {{ dasy.dasy_setting('kernel') != 'uniform' }}
        ) as distances
    from (
        select * from (
            select
                others.block_key,
                others.centre <-> blocks.centre as distance
            from blocks as others
            order by others.centre <-> blocks.centre
            fetch first {{ neighbors }} rows with ties
        ) as nearest
        -- sqlfluff loses the alias after `with ties`.
        order by
            nearest.block_key <> blocks.block_key, nearest.distance, nearest.block_key -- noqa: RF01
        limit {{ neighbors }}
    ) as chosen
) as sets
where {{ dasy.dasy_chosen('method') == 'local' }}
