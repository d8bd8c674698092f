{{ config(meta={'hash_joins': true}) }}
-- depends_on: {{ ref('int_dasy__class_checks') }}
with parcel_rows as not materialized (
    select * from {{ ref('stg_dasy__parcel_rows') }}
),

repeated as not materialized (
    select * from {{ ref('int_dasy__repeated_parcels') }}
),

codes as (
    select
        codes.*,
        classes.class_key
    from {{ ref('int_dasy__codes') }} as codes
    inner join {{ ref('int_dasy__classes') }} as classes
        on codes.property_class = classes.property_class
),

blocks as not materialized (
    select * from {{ ref('stg_dasy__blocks') }}
),

holders as (
    select * from {{ ref('int_dasy__holders') }}
),

parcels as (
    select
        {{ dasy.dasy_hash('parcel_id') }} as parcel_key,
        1 as copies,
        false as is_ambiguous,
        {{ dasy.dasy_parcel_columns() }}
    from parcel_rows
    where
        parcel_rows.parcel_id is not null
        and not exists (select 1 from repeated where repeated.parcel_id = parcel_rows.parcel_id)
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

in_excluded_area as (
    select distinct parcel_rows.shape_key
    from parcel_rows
    inner join {{ ref('stg_dasy__excluded_areas') }} as areas
        on st_intersects(
            areas.geom,
            st_transform(
                parcel_rows.point, {{ dasy.dasy_value(ref('stg_dasy__crs'), 'block_srid') }}::integer
            )
        )
    where {{ dasy.dasy_setting('exclude_areas') | length > 0 }}
),

placed as (
    select
        parcels.*,
        codes.codes_key,
        codes.class_key,
        codes.unknown_codes,
        coalesce(named.block_key, aliases.block_key, holders.block_key, 0) as block_key,
        coalesce(
            in_excluded_area.shape_key is not null
            or parcels.parcel_id = any({{ dasy.dasy_texts(dasy.dasy_setting('exclude_parcels')) }}),
            false
        ) as is_excluded,
        case
            when
                coalesce(named.block_key, aliases.block_key) <> holders.block_key
                and not holders.is_shared then 'block_id_disagrees'
            when coalesce(named.block_key, aliases.block_key) is not null then null
            when parcels.given_block_id is not null then 'unknown_block_id'
            when parcels.point is null then 'no_geometry'
            when holders.block_key is null then 'outside_blocks'
            when holders.is_overlapped then 'overlapping_blocks'
        end as placement_problem
    from parcels
    left join codes
        on
            parcels.is_parcel
            and parcels.class_codes = codes.class_codes
            and parcels.aux_codes = codes.aux_codes
            and parcels.is_improved = codes.is_improved
    left join blocks as named on parcels.given_block_id = named.block_id
    left join aliases
        on case when named.block_key is null then ltrim(parcels.given_block_id, '0') end
        = aliases.short_id
    left join holders on parcels.shape_key = holders.shape_key and parcels.point is not null
    left join in_excluded_area on parcels.shape_key = in_excluded_area.shape_key
),

flagged as (
    select
        *,
        not (is_repaired or is_ambiguous or is_excluded)
        and copies = 1 and placement_problem is null as is_plain
    from placed
)

select
    parcel_key,
    shape_key,
    -- Only a parcel that raised no question may keep its block in the next run.
    case when is_plain and is_parcel and shape_key is not null then place_key end as place_key,
    case
        when is_plain then row_digest
        else {{ dasy.dasy_digest(
            'row_digest::text, parcel_key::text, copies, is_excluded, placement_problem'
        ) }}
    end as parcel_digest,
    improvement_value,
    units,
    bedrooms,
    floor_area,
    block_key,
    codes_key,
    class_key,
    is_improved,
    is_excluded,
    parcel_id,
    unit_type,
    case
        when not is_plain or unreadable is not null or unknown_codes is not null
            then jsonb_strip_nulls(jsonb_build_object(
                'repaired_parcel', case when is_repaired then '' end,
                'unreadable_number', unreadable,
                'unknown_code', array_to_string(unknown_codes, ', '),
                'duplicate_parcel', case when copies > 1 then copies || ' copies' end,
                case when parcel_id is null then 'missing_parcel_id' else 'repeated_parcel_id' end,
                case when is_ambiguous then '' end,
                coalesce(placement_problem, ''),
                case when placement_problem is not null then coalesce(given_block_id, '') end
            ))
    end as problems
from flagged
