with finding_rows as not materialized (
    select * from {{ ref('fct_dasy__finding_rows') }}
),

kinds as (
    select * from {{ source('dasy_store', 'finding_kinds') }}
),

counted as (
    select
        kind,
        count(*) as row_count,
        sum(population) as population
    from finding_rows
    group by kind
)

select
    counted.*,
    kinds.message,
    kinds.remedy,
    largest.examples
from counted
left join kinds on counted.kind = kinds.kind
cross join lateral (
    select array_agg(listed.example) as examples
    from (
        select
            coalesce(found.row_id, 'key ' || found.row_key)
            || coalesce(' (' || found.detail || ')', '') as example
        from finding_rows as found
        where found.kind = counted.kind
        -- Equal populations may differ in their last digits.
        order by found.population::real desc nulls last, found.row_id asc, found.row_key asc
        limit 10
    ) as listed
) as largest
