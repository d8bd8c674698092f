-- Publish what dbt has built. It works only as a step of a run, after the run's checks.
create or replace function dasy_store.publish(
    summary jsonb, sources jsonb, block_ids text[], keep integer
)
returns integer
language plpgsql
set search_path from current
as $$
begin
    if current_setting('dasy_db.step', true) is distinct from 'dasy__publication' then
        perform dasy_store.refuse('input', 'Only a whole run can publish. Use dasy run or dbt run.');
    end if;
    return dasy_store.record_run(summary, sources, block_ids, keep);
end;
$$;
