-- Each set opens with its own block, and has as many different blocks as asked for or as exist.
with neighbors as (
    select * from {{ ref('int_dasy__neighbors') }}
),

expected as (
    select
        least(
            (select count(*) from neighbors),
            coalesce(nullif(runs.settings ->> 'neighbors', 'auto'), runs.model ->> 'neighbors')::int
        ) as size
    from {{ ref('dasy__runs') }} as runs
    where runs.is_current
)

select neighbors.block_key
from neighbors
cross join expected
where
    neighbors.neighbor_keys[1] <> neighbors.block_key
    or expected.size <> (select count(distinct key) from unnest(neighbors.neighbor_keys) as key)
