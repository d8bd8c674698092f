-- depends_on: {{ ref('fct_dasy__result_checks') }}
{% set finding_rows %}(
    select * from {{ ref('fct_dasy__parcel_findings') }}
    union all select * from {{ ref('fct_dasy__block_findings') }}
){% endset %}

select {{ dasy.dasy_store() }}.publish(
    summary => (select to_jsonb(run) from {{ ref('fct_dasy__run') }} as run),
    sources => {{ dasy.dasy_json({
        'parcels': ref('fct_dasy__parcels') | string,
        'blocks': ref('fct_dasy__blocks') | string,
        'findings': ref('fct_dasy__findings') | string,
        'finding_rows': finding_rows,
    }) }},
    block_ids => (
        select array_agg(stale.block_id::text)
        from {{ ref('int_dasy__stale_blocks') }} as stale
        where not {{ dasy.dasy_store() }}.is_full_refresh()
    ),
    keep => {{ dasy.dasy_setting('keep_runs') | int }}
) as run_id
