-- noqa: disable=RF03
-- The linter loses the alias after `with ties`.
-- Ordering by distance and key at once would abandon the index, so the inner query finds a few
-- blocks too many and the outer one settles ties. It squares, as `<->` rounds ties apart.
{% set neighbors = dasy.dasy_chosen('neighbors') | int %}

with blocks as not materialized (
    select * from {{ ref('int_dasy__block_centres') }}
)

select
    blocks.block_key,
    sets.neighbor_keys,
    sets.distances
from blocks
cross join
    lateral (
        select
            array_agg(chosen.block_key) as neighbor_keys,
            array_agg(sqrt(chosen.squared)) filter (
                where {{ dasy.dasy_setting('kernel') != 'uniform' }}
            ) as distances
        from (
            select
                block_key,
                dx * dx + dy * dy as squared
            from (
                select
                    others.block_key,
                    others.centre[0] - blocks.centre[0] as dx,
                    others.centre[1] - blocks.centre[1] as dy
                from blocks as others
                order by others.centre <-> blocks.centre
                fetch first {{ neighbors + 8 }} rows with ties
            ) as nearest
            order by squared, block_key <> blocks.block_key, block_key
            limit {{ neighbors }}
        ) as chosen
    ) as sets
where {{ dasy.dasy_chosen('method') == 'local' and not dasy.dasy_is_part() }}
