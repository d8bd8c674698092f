-- Record that the step opened by begin_step is built, and finish its table.
--
-- A build counts as a change for the steps that read it, unless the query `probe` finds the last
-- build's fingerprint. That of a step that `reads_source` covers the source alone, and so is
-- joined to its inputs.
create or replace function dasy_store.end_step(
    built regclass, probe text, reads_source boolean, outcome jsonb default null
)
returns void
language plpgsql
as $$
declare
    fingerprint text;
begin
    if built is not null then
        -- The next run may come from another member of the owner role.
        execute format('alter table %s owner to %s', built, nspowner::regrole)
        from pg_namespace
        where nspname = 'dasy_store';
        if (select relkind from pg_class where oid = built) = 'r' then
            execute format('analyze %s', built);
        end if;
    end if;
    if probe is not null then
        execute probe into fingerprint;
    end if;
    update dasy_store.steps
    set
        is_done = true,
        output = coalesce(case when reads_source then inputs else '' end || fingerprint, output),
        result = outcome,
        finished_at = clock_timestamp()
    where step = current_setting('dasy_db.step');
end;
$$;
