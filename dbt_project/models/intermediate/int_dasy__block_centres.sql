{{ config(indexes=[{'columns': ['centre'], 'type': 'gist'}]) }}

select
    block_key,
    centre
from {{ ref('stg_dasy__blocks') }}
where population is not null and not is_excluded and centre is not null
