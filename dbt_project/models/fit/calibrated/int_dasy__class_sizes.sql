{{ dasy.dasy_feature('sizes') }}
{{ config(tags='dasy_study', meta={'part': 'blocks'}) }}
-- All that the method calibrated knows of parcels. The products give the variance of a block.
{% set is_wanted = dasy.dasy_setting('method') in ['calibrated', 'auto'] %}

with parcels as (
    select
        *,
        part * stood as standing
    from {{ ref('int_dasy__sizes') }}
)

select
    block_number,
    class_key,
    fine_class,
    size_basis,
    sum(standing) as parcels,
    sum(standing * sqrt(size)) as root_size,
    sum(standing * size) as size,
    sum(standing * detail) as detail,
    sum(standing * size * sqrt(size)) as size_by_root,
    sum(standing * size * size) as size_squared,
    sum(standing * detail * sqrt(size)) as detail_by_root,
    sum(standing * detail * size) as detail_by_size,
    sum(standing * detail * detail) as detail_squared
from parcels
where
    block_number > 0 and class_key is not null
    -- When no method was chosen, `dasy run` tries calibrated on the first blocks.
    and {{ 'true' if is_wanted else 'block_number <= %d' % var('dasy_compared_blocks', 0) | int }}
group by block_number, class_key, fine_class, size_basis
