{{ config(enabled=dasy.dasy_uses('neighbors')) }}
-- Each set opens with its own block, and has as many different blocks as asked for or as exist.
with neighbors as (
    {% if dasy.dasy_uses('neighbors') %}
        select * from {{ ref('int_dasy__neighbors') }}
    {% else %}
        select
            0 as block_number,
            array[0] as neighbor_numbers
    {% endif %}
),

expected as (
    select
        least(
            (select count(*) from neighbors),
            coalesce(nullif(settings ->> 'neighbors', 'auto'), model ->> 'neighbors')::int
        ) as size
    from {{ ref('dasy__runs') }}
    where is_current
)

select neighbors.block_number
from neighbors
cross join expected
where
    neighbors.neighbor_numbers[1] <> neighbors.block_number
    or expected.size <> (select count(distinct key) from unnest(neighbors.neighbor_numbers) as key)
