{{ config(meta={'part': 'blocks'}) }}
-- All that the method calibrated knows of parcels. The products give the variance of a block.
with parcels as (
    select * from {{ ref('int_dasy__sizes') }}
)

select
    block_number,
    class_key,
    fine_class,
    size_basis,
    count(*)::double precision as parcels,
    sum(sqrt(size)) as root_size,
    sum(size) as size,
    sum(detail) as detail,
    sum(size * sqrt(size)) as size_by_root,
    sum(size * size) as size_squared,
    sum(detail * sqrt(size)) as detail_by_root,
    sum(detail * size) as detail_by_size,
    sum(detail * detail) as detail_squared
from parcels
where
    block_number > 0
    and class_key is not null
    and {{ dasy.dasy_setting('method') in ['calibrated', 'auto'] }}
group by block_number, class_key, fine_class, size_basis
