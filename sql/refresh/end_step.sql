-- Record that a step is done. `source` lets a resumed run see whether what it read still stands.
create or replace function dasy_store.end_step(name text, source text default null)
returns void
language sql
as $$
    update dasy_store.steps set source = end_step.source, finished_at = clock_timestamp()
    where step = name;
$$;
