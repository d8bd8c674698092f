{{ config(meta={
    'patch_from': 'stg_dasy__parcel_rows',
    'fingerprint': 'parcel_digest # layout',
    'index': '(block_key)',
    'avoid': ['nestloop'],
}) }}
-- A later run reads no geometry for a parcel that is kept here, so its shape is stored first.
-- depends_on: {{ ref('fct_dasy__shapes') }}
-- depends_on: {{ ref('stg_dasy__layout') }}, {{ ref('stg_dasy__crs') }}
{% set settings = dasy.dasy_settings() %}

with parcel_rows as (
    select * from {{ ref('stg_dasy__parcel_rows') }}
    where row_digest is not null
),

repeated as not materialized (
    select * from {{ ref('int_dasy__repeated_parcels') }}
),

holders as (
    select * from {{ ref('int_dasy__holders') }}
),

blocks as not materialized (
    select * from {{ ref('stg_dasy__blocks') }}
),

parcels as (
    select
        id_key as parcel_key,
        1 as copies,
        false as is_ambiguous,
        {{ dasy.dasy_parcel_columns() }}
    from parcel_rows
    where not exists (select 1 from repeated where repeated.id_key = parcel_rows.id_key)
    union all
    select * from repeated
),

-- A table that keeps ids as numbers has lost their leading zeros.
aliases as (
    select
        ltrim(block_id, '0') as short_id,
        min(block_key) as block_key
    from blocks
    group by ltrim(block_id, '0')
    having count(*) = 1
),

placed as (
    select
        parcels.*,
        coalesce(named.block_key, aliases.block_key, holders.holder, 0) as block_key,
        coalesce(parcels.parcel_id = any({{ dasy.dasy_texts(settings.exclude_parcels) }}), false)
        or coalesce(holders.is_excluded, false) as is_excluded,
        case
            when
                coalesce(named.block_key, aliases.block_key) <> holders.holder
                and holders.rivals is null then 'block_id_disagrees'
            when coalesce(named.block_key, aliases.block_key) is not null then null
            when parcels.given_block_id is not null then 'unknown_block_id'
            when parcels.point is null then 'no_geometry'
            when holders.holder is null then 'outside_blocks'
            -- A point on a shared edge is in the interior of neither block.
            when
                holders.rivals is not null
                and exists (
                    select 1 from blocks
                    where
                        blocks.block_key = any(holders.rivals)
                        and st_contains(blocks.geom, {{ dasy.dasy_spot('parcels.point') }})
                ) then 'overlapping_blocks'
        end as placement_problem
    from parcels
    left join holders on parcels.shape_key = holders.shape_key
    left join blocks as named on parcels.given_block_id = named.block_id
    left join aliases
        on
            case when named.block_key is null then ltrim(parcels.given_block_id, '0') end
            = aliases.short_id
),

flagged as (
    select
        *,
        not (is_repaired or is_ambiguous or is_excluded)
        and copies = 1 and unreadable is null and placement_problem is null as is_plain
    from placed
    {{ dasy.dasy_fence() }}
)

select
    {{ dasy.dasy_value(ref('stg_dasy__layout'), 'layout') }}::bigint as layout,
    id_key,
    row_digest,
    parcel_key,
    shape_key,
    case
        when is_plain then row_digest
        else {{ dasy.dasy_digest(
            'row_digest::text, parcel_key::text, copies, is_excluded, placement_problem'
        ) }}
    end as parcel_digest,
    case
        when is_parcel then hash_record_extended(row(class_codes, aux_codes, is_improved), 1)
    end as codes_key,
    improvement_value,
    units,
    bedrooms,
    floor_area,
    block_key,
    copies,
    is_improved,
    is_excluded,
    parcel_id,
    class_codes,
    aux_codes,
    unit_type,
    case
        when not is_plain
            then jsonb_strip_nulls(jsonb_build_object(
                'repaired_parcel', case when is_repaired then '' end,
                'unreadable_number', unreadable,
                'duplicate_parcel', case when copies > 1 then copies || ' copies' end,
                case when parcel_id is null then 'missing_parcel_id' else 'repeated_parcel_id' end,
                case when is_ambiguous then '' end,
                coalesce(placement_problem, ''),
                case when placement_problem is not null then coalesce(given_block_id, '') end
            ))
    end as problems
from flagged
