{{ config(meta={'avoid': ['nestloop', 'hashagg']}) }}
-- Rows whose id does not tell them apart are keyed by their content, which no order can change.
with parcel_rows as not materialized (
    select * from {{ ref('stg_dasy__parcel_rows') }}
    where row_digest is not null
),

repeated_ids as materialized (
    select id_key from parcel_rows
    group by id_key
    having count(*) > 1 or id_key = 0
),

repeated as (
    select * from parcel_rows
    where id_key in (select repeated_ids.id_key from repeated_ids)
),

numbered as (
    select
        *,
        row_number() over (partition by row_digest) as copy_number,
        count(*) over (partition by row_digest) as copies,
        -- With neither id nor geometry, rows that look the same may well be different parcels.
        parcel_id is null and shape_key is null as is_anonymous
    from repeated
),

kept as (
    select
        *,
        parcel_id is null or count(*) over (partition by id_key) > 1 as is_ambiguous
    from numbered
    where copy_number = 1 or is_anonymous
)

select
    {{ dasy.dasy_hash(
        'case when is_ambiguous then row(row_digest, copy_number)::text else parcel_id end'
    ) }} as parcel_key,
    case when is_anonymous then 1 else copies::integer end as copies,
    is_ambiguous,
    {{ dasy.dasy_parcel_columns() }}
from kept
