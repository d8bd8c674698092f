{{ config(meta={'fingerprint': true}) }}
{% set settings = dasy.dasy_settings() %}
{% set placing = [settings.placement, settings.not_parcel_ids, settings.exclude_parcels] %}

with blocks as (
    select * from {{ ref('stg_dasy__block_rows') }}
),

areas as (
    select * from {{ ref('stg_dasy__areas') }}
    where setting = 'exclude_areas'
)

select
    hashtextextended(row(
        (select sum({{ dasy.dasy_digest('block_id, geom_digest::text') }}) from blocks),
        (select sum({{ dasy.dasy_hash('geom::text') }}) from areas),
        {{ dasy.dasy_json(placing) }},
        digest
    )::text, 0) as layout
from {{ source('dasy_store', 'installation') }}
