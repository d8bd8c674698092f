-- Begin the run `key`, with no step done. A full refresh also forgets all that was built.
create or replace function dasy_store.start_run(key text, chosen jsonb, full_refresh boolean)
returns void
language plpgsql
as $$
begin
    perform dasy_store.claim_run(key, hold => false);
    delete from dasy_store.steps;
    update dasy_store.claim
    set
        settings = chosen,
        is_full_refresh = full_refresh,
        started_at = case when is_held then started_at else clock_timestamp() end;
    if full_refresh then
        delete from dasy_store.builds;
    end if;
end;
$$;
