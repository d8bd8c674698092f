{{ config(meta={'always': true, 'fingerprint': true}) }}
-- depends_on: {{ ref('stg_dasy__run') }}

select {{ dasy.dasy_model() }} as model
