with parcels as not materialized (
    select * from {{ ref('int_dasy__parcels') }}
),

repeated as (
    select * from {{ ref('int_dasy__repeated_parcels') }}
),

placed as (
    select * from {{ ref('int_dasy__placed_parcels') }}
),

results as (
    select * from {{ ref('fct_dasy__parcels') }}
),

codes as not materialized (
    select * from {{ ref('int_dasy__codes') }}
),

blocks as not materialized (
    select * from {{ ref('stg_dasy__blocks') }}
),

in_rows as (
    select
        problems.kind,
        parcels.parcel_key,
        parcels.parcel_id,
        problems.detail
    from parcels
    left join codes on parcels.codes_key = codes.codes_key
    cross join
        lateral (
            values
            ('repaired_parcel', parcels.is_repaired, null),
            ('unreadable_number', parcels.unreadable is not null, parcels.unreadable),
            (
                'unknown_code',
                codes.unknown_codes is not null,
                array_to_string(codes.unknown_codes, ', ')
            )
        ) as problems (kind, applies, detail)
    where
        (parcels.is_repaired or parcels.unreadable is not null or codes.unknown_codes is not null)
        and problems.applies
),

in_ids as (
    select
        problems.kind,
        repeated.parcel_key,
        repeated.parcel_id,
        problems.detail
    from repeated
    cross join
        lateral (
            values
            ('duplicate_parcel', repeated.copies > 1, repeated.copies || ' copies'),
            ('repeated_parcel_id', repeated.is_ambiguous and repeated.parcel_id is not null, null),
            ('missing_parcel_id', repeated.parcel_id is null, null)
        ) as problems (kind, applies, detail)
    where problems.applies
),

in_placement as (
    select
        replace(placed.placement_problem, 'several_blocks', 'overlapping_blocks') as kind,
        placed.parcel_key,
        placed.parcel_id,
        parcels.given_block_id as detail
    from placed
    inner join parcels on placed.parcel_key = parcels.parcel_key
    where
        placed.placement_problem is not null
        and case
            -- A point on a shared edge is in the interior of neither block.
            when placed.placement_problem = 'several_blocks'
                then exists (select 1 from blocks where st_contains(blocks.geom, parcels.point))
            else true
        end
),

in_results as (
    select
        results.parcel_key,
        results.parcel_id,
        results.property_class,
        results.population,
        case
            when results.allocation in ('not_a_parcel', 'excluded') then results.allocation
            when results.improvement_value = 0 or codes.is_unimproved_class
                then case when results.population > 0 then 'people_on_unimproved_land' end
            when results.is_residential and results.population = 0 and blocks.population > 0
                then 'emptied_home'
        end as kind
    from results
    left join codes on results.codes_key = codes.codes_key
    left join blocks on results.block_key = blocks.block_key
),

before_allocation as (
    select * from in_rows
    union all
    select * from in_ids
    union all
    select * from in_placement
)

select
    kind,
    parcel_key as row_key,
    parcel_id as row_id,
    detail,
    null::double precision as population
from before_allocation
union all
select
    replace(kind, 'excluded', 'excluded_parcel') as kind,
    parcel_key as row_key,
    parcel_id as row_id,
    case when kind <> 'not_a_parcel' then property_class end as detail,
    nullif(population, 0) as population
from in_results
where kind is not null
