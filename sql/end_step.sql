-- Record that the step opened by begin_step is done, and finish the table that it built.
create or replace function dasy_store.end_step(needs text[], built regclass)
returns void
language plpgsql
as $$
begin
    if built is not null then
        -- The next run may come from another member of the owner role.
        execute format('alter table %s owner to %s', built, nspowner::regrole)
        from pg_namespace
        where nspname = 'dasy_store';
        execute format('analyze %s', built);
    end if;
    insert into dasy_store.steps (step, parents, started_at, finished_at)
    values (current_setting('dasy_db.step'), needs, now(), clock_timestamp());
end;
$$;
