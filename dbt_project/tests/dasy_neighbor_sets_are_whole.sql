-- Each set opens with its own block, and has as many different blocks as asked for or as exist.
with neighbors as (
    select * from {{ ref('int_dasy__neighbors') }}
),

expected as (
    select least((select count(*) from neighbors), (run.settings ->> 'neighbors')::integer) as size
    from {{ ref('stg_dasy__run') }} as run
)

select neighbors.block_key
from neighbors
cross join expected
where
    neighbors.neighbor_keys[1] <> neighbors.block_key
    or expected.size <> (select count(distinct key) from unnest(neighbors.neighbor_keys) as key)
