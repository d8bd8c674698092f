{{ config(materialized='ephemeral') }}
-- Each parcel once, with its key. That is a hash of its id, unless the id is not its own.
with repeated as not materialized (
    select * from {{ ref('int_dasy__repeated_parcels') }}
)

select
    id_key as parcel_key,
    1 as copies,
    false as is_ambiguous,
    {{ dasy.dasy_parcel_columns() }}
from {{ ref('int_dasy__roll') }} as roll
where not exists (select 1 from repeated where repeated.id_key = roll.id_key)
union all
select
    parcel_key,
    copies,
    is_ambiguous,
    {{ dasy.dasy_parcel_columns() }}
from repeated
where copies > 0
