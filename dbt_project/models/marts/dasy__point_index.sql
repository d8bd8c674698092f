{{ config(meta={'always': true}) }}
-- depends_on: {{ ref('fct_dasy__shapes') }}

select {{ dasy.dasy_store() }}.index_results('points') as created
