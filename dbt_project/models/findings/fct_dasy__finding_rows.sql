{{ config(meta={'part': 'blocks'}) }}
{% set pumas = source('dasy_source', 'pumas') %}

with joined as (
    select
        results.*,
        blocks.is_excluded,
        blocks.is_repaired,
        blocks.unreadable,
        blocks.row_count,
        blocks.lacks_geometry,
        results.population > 0 and not blocks.is_excluded as is_peopled
    from {{ ref('stg_dasy__blocks') }} as blocks
    inner join {{ ref('fct_dasy__blocks') }} as results
        on blocks.block_number = results.block_number
),

of_the_run (kind, applies, detail) as (
    select
        'stored_fit',
        {{ dasy.dasy_applies_stored_model() }} or model ?& '{run_id, interval}',
        model ->> 'run_id'
    from {{ ref('int_dasy__fit') }}
    union all
    values ('not_conserved', not {{ dasy.dasy_is_conserving() }}, null)
    {% if dasy.dasy_chosen('method') == 'household' %}
        union all
        values ('no_pumas', not exists (select 1 from {{ pumas }}), null)
    {% endif %}
)

select * from {{ ref('int_dasy__parcel_findings') }}
union all
select
    problems.kind,
    joined.block_key as row_key,
    joined.block_number,
    joined.block_id,
    joined.block_id as row_id,
    problems.detail,
    problems.population
from joined
cross join
    lateral (
        values
        ('repaired_block', joined.is_repaired, null, null),
        ('repeated_block', joined.row_count > 1, joined.row_count || ' rows', null),
        ('unreadable_count', joined.unreadable is not null, joined.unreadable, null),
        (
            'unknown_population',
            joined.population is null and {{ dasy.dasy_needs_counts() }},
            null,
            null
        ),
        ('block_without_geometry', joined.lacks_geometry, null, joined.population),
        (
            '{{ "block_without_parcels" if dasy.dasy_needs_counts() else "unpredicted_block" }}',
            joined.is_peopled and joined.parcels = 0,
            null,
            joined.population
        ),
        (
            'fallback',
            joined.is_peopled and joined.basis <> 'model' and {{ dasy.dasy_needs_counts() }},
            joined.basis,
            joined.population
        ),
        (
            'excluded_people',
            joined.is_excluded or (joined.parcels > 0 and joined.unallocated_population > 0),
            null,
            joined.unallocated_population
        )
    ) as problems (kind, applies, detail, population)
where problems.applies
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
