{% set block_pumas = ref('int_dasy__block_pumas') %}

with blocks as not materialized (
    select * from {{ ref('stg_dasy__blocks') }}
),

results as (
    select * from {{ ref('fct_dasy__blocks') }}
),

joined as (
    select
        results.*,
        blocks.is_excluded,
        blocks.is_repaired,
        blocks.unreadable,
        blocks.row_count,
        results.population > 0 and not blocks.is_excluded as is_peopled,
        results.geom is null and exists (select 1 from blocks as b where b.geom is not null)
            as lacks_geometry
    from blocks
    inner join results on blocks.block_id = results.block_id
)

select
    problems.kind,
    joined.block_key as row_key,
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
    problems.kind,
    0 as row_key,
    null as block_id,
    'run' as row_id,
    problems.detail,
    null as population
from (
    values
    {% if dasy.dasy_chosen('method') == 'household' %}
        ('no_pumas', not exists (select 1 from {{ block_pumas }}), null),
    {% endif %}
    (
        'stored_fit',
        {{ dasy.dasy_applies_stored_model() }} or {{ dasy.dasy_model() }} ?& '{run_id, interval}',
        {{ dasy.dasy_model() }} ->> 'run_id'
    ),
    ('not_conserved', not {{ dasy.dasy_is_conserving() }}, null)
) as problems (kind, applies, detail)
where problems.applies
