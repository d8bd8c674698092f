create or replace view dasy.rates as
select rates.*
from jsonb_to_recordset(
    (select runs.model -> 'rates' from dasy_store.runs order by runs.run_id desc limit 1)
) as rates (
    property_class text,
    fine_class text,
    size_basis text,
    household double precision[],
    group_quarters double precision[]
);
