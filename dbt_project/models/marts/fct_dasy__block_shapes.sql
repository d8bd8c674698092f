{{ config(meta={'index': '(block_key)'}) }}
-- Transforming can make edges that touched cross.
with transformed as (
    select
        block_key,
        st_transform(geom, 4326) as geom
    from {{ ref('stg_dasy__blocks') }}
    {{ dasy.dasy_fence() }}
)

select
    block_key,
    st_multi(case
        when st_isvalid(geom, 0) then geom
        else st_makevalid(geom, 'method=structure keepcollapsed=false')
    end)::geometry (multipolygon, 4326) as geom
from transformed
