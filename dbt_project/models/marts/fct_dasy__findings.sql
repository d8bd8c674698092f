with stale as (
    select * from {{ ref('int_dasy__stale_blocks') }}
),

finding_rows as (
    select * from {{ ref('fct_dasy__parcel_findings') }}
    union all
    select * from {{ ref('fct_dasy__block_findings') }}
    union all
    select
        kind,
        row_key,
        block_id,
        row_id,
        detail,
        population
    from {{ source('dasy_store', 'finding_rows') }} as published
    where
        valid_to is null
        and block_id is not null
        and not exists (select 1 from stale where stale.block_id = published.block_id)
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
