with finding_rows as (
    select * from {{ ref('fct_dasy__parcel_findings') }}
    union all
    select * from {{ ref('fct_dasy__block_findings') }}
),

kinds as (
    select * from {{ source('dasy_store', 'finding_kinds') }}
),

counted as (
    select
        kind,
        count(*) as row_count,
        sum(population) as population,
        (
            array_agg(
                coalesce(row_id, 'key ' || row_key) || coalesce(' (' || detail || ')', '')
                order by population desc nulls last, row_id asc, row_key asc
            )
        )[1:10] as examples
    from finding_rows
    group by kind
)

select
    counted.*,
    kinds.message,
    kinds.remedy
from counted
left join kinds on counted.kind = kinds.kind
