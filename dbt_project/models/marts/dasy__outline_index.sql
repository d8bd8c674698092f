{{ config(meta={'always': true}) }}
-- It waits for the other index, so that the two leave publishing a core of its own.
-- depends_on: {{ ref('dasy__point_index') }}

select {{ dasy.dasy_store() }}.index_results('outlines') as created
