-- Ordering by distance and key at once would abandon the index. The inner query therefore keeps
-- every tie for the last place, and the outer one settles it.
{% set settings = dasy.dasy_settings() %}

with blocks as not materialized (
    select * from {{ ref('int_dasy__block_centres') }}
)

select
    blocks.block_key,
    array(
        select nearest.block_key
        from (
            select
                others.block_key,
                others.centre <-> blocks.centre as distance
            from blocks as others
            order by others.centre <-> blocks.centre
            fetch first {{ settings.neighbors | int }} rows with ties
        ) as nearest
        -- sqlfluff loses the alias after `with ties`.
        order by
            nearest.block_key <> blocks.block_key, nearest.distance, nearest.block_key -- noqa: RF01
        limit {{ settings.neighbors | int }}
    ) as neighbor_keys
from blocks
where {{ settings.method == 'local' }}
