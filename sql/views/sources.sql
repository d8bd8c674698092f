create or replace view dasy.sources as
select sources.*
from jsonb_to_recordset(
    (select runs.sources from dasy_store.runs order by runs.run_id desc limit 1)
) as sources (
    table_name text, county text, files text[], columns jsonb, loaded_at timestamptz
);
