{{ dasy.dasy_feature('neighbors') }}
{{ config(meta={'index': ['gist (centre) with (fillfactor = 20, buffering = on)']}) }}
-- PostgreSQL's own points are searched several times faster than geometries, and fastest in an
-- index whose pages are small, as `<->` measures every point on a page that it opens.
select
    block_number,
    centre::point as centre
from {{ ref('stg_dasy__blocks') }}
where population is not null and not is_excluded and centre is not null
