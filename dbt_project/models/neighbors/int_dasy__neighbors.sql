{{ dasy.dasy_feature('neighbors') }}
-- The paper's neighbourhood: each block itself and the blocks nearest to it, by centroid.
-- Ordering by distance and id at once would abandon the index, so `<->` finds a few blocks too many
-- and the query around it settles ties. That one squares, as `<->` rounds ties apart.
-- noqa: disable=RF03
{% set neighbors = dasy.dasy_chosen('neighbors') | int %}

with blocks as not materialized (
    select * from {{ ref('int_dasy__block_centres') }}
)

select
    blocks.block_number,
    sets.neighbor_numbers,
    sets.distances
from blocks
cross join
    lateral (
        select
            array_agg(chosen.block_number) as neighbor_numbers,
            array_agg(sqrt(chosen.squared)) filter (
                where {{ dasy.dasy_setting('kernel') != 'uniform' }}
            ) as distances
        from (
            select
                block_number,
                dx * dx + dy * dy as squared
            from (
                select
                    others.block_number,
                    others.centre[0] - blocks.centre[0] as dx,
                    others.centre[1] - blocks.centre[1] as dy
                from blocks as others
                order by others.centre <-> blocks.centre
                fetch first {{ neighbors + 8 }} rows with ties
            ) as nearest
            order by squared, block_number <> blocks.block_number, block_number
            limit {{ neighbors }}
        ) as chosen
    ) as sets
