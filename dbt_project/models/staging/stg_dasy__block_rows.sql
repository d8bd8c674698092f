-- depends_on: {{ ref('stg_dasy__run') }}
-- The only read of the source. Each `offset 0` keeps a geometry from being computed twice.
with source as (
    {{ dasy.dasy_select('blocks', source('dasy_source', 'block_rows')) }}
),

flattened as (
    select
        *,
        {{ dasy.dasy_flatten('geom') }} as flat
    from source
    offset 0
),

validated as (
    select
        *,
        {{ dasy.dasy_is_invalid('flat') }} as is_repaired
    from flattened
    offset 0
)

select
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
