{{ config(meta={'always': true, 'fingerprint': true}) }}
-- depends_on: {{ ref('stg_dasy__run') }}
{% set method = dasy.dasy_setting('method') %}

with models as (
    select * from {{ source('dasy_store', 'household_models') }}
),

pumas as (
    select * from {{ source('dasy_source', 'pumas') }}
)

select
    (select max(models.fitted_at) from models) as fitted_at,
    (select max(models.puma_vintage) from models) as survey_vintage,
    max(vintage) as puma_vintage,
    sum({{ dasy.dasy_hash('pumas::text') }}) as pumas_digest,
    {{ method == 'household' }} or exists (select 1 from models) as is_wanted
from pumas
having {{ method in ['household', 'auto'] }}
