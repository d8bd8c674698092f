-- Publish what dbt has built. It works only as a step of a run, after the run's checks.
create or replace function dasy_store.publish(summary jsonb, sources jsonb, keep integer)
returns integer
language plpgsql
set search_path from current
as $$
begin
    if current_setting('dasy_db.step', true) is distinct from 'dasy__publication' then
        perform dasy_store.refuse('input', 'Only a whole run can publish. Use dasy run or dbt run.');
    end if;
    execute format(
        'insert into dasy_store.shapes (shape_key, geom, outline)
        select shape_key, geom, outline from %s as fresh
        where not exists (select from dasy_store.shapes where shapes.shape_key = fresh.shape_key)',
        sources ->> 'shapes'
    );
    return dasy_store.record_run(summary, sources, keep);
end;
$$;
