-- When the run that holds the claim last gave a sign of life.
create or replace function dasy_store.last_seen()
returns timestamptz
language sql
as $$
    select greatest((select max(finished_at) from dasy_store.steps), started_at)
    from dasy_store.claim;
$$;
