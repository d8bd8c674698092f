create or replace view dasy.coefficients as
select
    blocks.block_id,
    fitted.property_class,
    fitted.coefficient
from dasy_store.blocks,
    unnest(
        (select runs.classes from dasy_store.runs order by runs.run_id desc limit 1),
        blocks.coefficients
    ) as fitted (property_class, coefficient)
where blocks.valid_to is null and blocks.coefficients is not null;
