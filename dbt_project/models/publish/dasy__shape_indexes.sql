{{ config(meta={'always': true}) }}
-- It waits for the checks so as to run beside publishing, which uses one core.
-- depends_on: {{ ref('fct_dasy__result_checks') }}, {{ ref('dasy__shapes') }}

select {{ dasy.dasy_store() }}.index_results('{shapes}') as created
