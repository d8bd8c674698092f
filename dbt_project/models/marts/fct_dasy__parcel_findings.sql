{% set households = ref('int_dasy__households') %}

with parcels as (
    select * from {{ ref('int_dasy__parcels') }}
    where {{ dasy.dasy_may_be_stale('block_key') }}
),

stale as (
    select * from {{ ref('int_dasy__stale_blocks') }}
),

results as not materialized (
    select * from {{ ref('fct_dasy__parcels') }}
),

codes as not materialized (
    select * from {{ ref('int_dasy__codes') }}
),

blocks as (
    select * from {{ ref('stg_dasy__blocks') }}
),

in_results as (
    select
        results.*,
        case
            when results.allocation = 'not_a_parcel' then 'not_a_parcel'
            when results.allocation = 'excluded' then 'excluded_parcel'
            when results.improvement_value = 0 or codes.is_unimproved_class
                then case when results.population > 0 then 'people_on_unimproved_land' end
            when results.is_residential and results.population = 0 and blocks.population > 0
                then 'emptied_home'
        end as kind
    from results
    left join codes on results.codes_key = codes.codes_key
    left join blocks on results.block_key = blocks.block_key
)

select
    problems.key as kind,
    parcels.parcel_key as row_key,
    stale.block_id,
    parcels.parcel_id as row_id,
    nullif(problems.value, '') as detail,
    null::double precision as population
from parcels
inner join stale on parcels.block_key = stale.block_key
cross join jsonb_each_text(parcels.problems) as problems
where parcels.problems is not null
union all
select
    kind,
    parcel_key as row_key,
    block_id,
    parcel_id as row_id,
    case when kind <> 'not_a_parcel' then property_class end as detail,
    nullif(population, 0) as population
from in_results
where kind is not null
union all
select
    'unknown_code' as kind,
    results.parcel_key as row_key,
    results.block_id,
    results.parcel_id as row_id,
    array_to_string(codes.unknown_codes, ', ') as detail,
    null as population
from results
inner join codes on results.codes_key = codes.codes_key
where codes.unknown_codes is not null
{% if dasy.dasy_chosen('method') == 'household' %}
    union all
    select
        unnest(households.problems) as kind,
        results.parcel_key as row_key,
        results.block_id,
        results.parcel_id as row_id,
        null as detail,
        results.population
    from {{ households }} as households
    inner join results on households.parcel_key = results.parcel_key
    where households.problems <> '{}'
{% endif %}
