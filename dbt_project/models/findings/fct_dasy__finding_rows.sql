{{ config(meta={'part': 'blocks'}) }}
{% set pumas = source('dasy_source', 'pumas') %}
{% set drafts = (dasy.dasy_setting('rules') or []) | selectattr('draft') | list | length %}
{% set kinds = [
    'int_dasy__parcel_findings',
    'int_dasy__block_findings',
    'int_dasy__growth_findings' if dasy.dasy_uses('growth') else 'int_dasy__newer_homes',
] %}

with of_the_run (kind, applies, detail) as (
    select
        'stored_fit',
        {{ dasy.dasy_applies_stored_model() }} or model ?& '{run_id, interval}',
        model ->> 'run_id'
    from {{ ref('int_dasy__fit') }}
    union all
    values ('not_conserved', not {{ dasy.dasy_is_conserving() }}, null)
    union all
    values ('drafted_rules', {{ drafts > 0 }}, '{{ drafts }} rules')
    union all
    select problems.*
    from {{ ref('stg_dasy__run') }} as run
    cross join
        lateral (
            values
            ('no_baseline', {{ dasy.dasy_uses('growth') }} and not run.has_baseline, null),
            (
                'no_as_of',
                not {{ dasy.dasy_uses('growth') }} and (run.has_baseline or run.has_estimates),
                null
            ),
            (
                'other_census_year',
                run.census_year <> {{ dasy.dasy_census_year() }},
                run.census_year::text
            )
        ) as problems (kind, applies, detail)
    {% if dasy.dasy_chosen('method') == 'household' %}
        union all
        values ('no_pumas', not exists (select 1 from {{ pumas }}), null)
    {% endif %}
)

{% for name in kinds %}
    {{ 'union all' if not loop.first }}
    select
        kind,
        row_key,
        block_number,
        block_id,
        row_id,
        detail,
        population
    from {{ ref(name) }}
{% endfor %}
{% if dasy.dasy_uses('buildings') %}
    union all
    select
        'building_without_parcel' as kind,
        strays.building_key as row_key,
        strays.block_number,
        blocks.block_id,
        strays.building_id as row_id,
        'at ' || round(st_y(strays.geom)::numeric, 5)
        || ', ' || round(st_x(strays.geom)::numeric, 5) as detail,
        case
            when blocks.is_on_buildings
                then blocks.unallocated_population * strays.size / blocks.stray_size
        end as population
    from {{ ref('int_dasy__stray_buildings') }} as strays
    inner join {{ ref('fct_dasy__blocks') }} as blocks on strays.block_number = blocks.block_number
    where strays.kind <> 'land_cover'
{% endif %}
{% if dasy.dasy_uses('excluded_parcels') %}
    union all
    select
        'unknown_exclusion' as kind,
        {{ dasy.dasy_hash('parcel_id') }} as row_key,
        0 as block_number,
        null as block_id,
        parcel_id as row_id,
        null as detail,
        null as population
    from {{ ref('int_dasy__unknown_exclusions') }}
{% endif %}
union all
select
    kind,
    0 as row_key,
    0 as block_number,
    null as block_id,
    'run' as row_id,
    detail,
    null as population
from of_the_run
where applies
