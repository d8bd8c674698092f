{{ config(meta={'source': 'blocks'}) }}
-- depends_on: {{ ref('stg_dasy__run') }}
-- Each fence keeps a geometry from being computed twice.
with source as (
    {{ dasy.dasy_digested('blocks', dasy.dasy_select('blocks')) }}
),

flattened as (
    select
        *,
        {{ dasy.dasy_flatten('geom') }} as flat
    from source
    {{ dasy.dasy_fence() }}
),

validated as (
    select
        *,
        {{ dasy.dasy_is_invalid('flat') }} as is_repaired
    from flattened
    {{ dasy.dasy_fence() }}
)

select
    row_digest,
    geom_digest,
    {{ dasy.dasy_schema('source') }}.block_id(block_id) collate "C" as block_id,
    case when population >= 0 then population end as population,
    housing_units,
    occupied_units,
    group_quarters,
    counts,
    unreadable,
    is_repaired,
    {{ dasy.dasy_repair('flat', 'is_repaired') }} as geom
from validated
