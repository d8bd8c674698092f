{{ config(meta={'index': 'spgist (centre)'}) }}
-- PostgreSQL's own points are searched several times faster than geometries.
select
    block_number,
    centre::point as centre
from {{ ref('stg_dasy__blocks') }}
where population is not null and not is_excluded and centre is not null
