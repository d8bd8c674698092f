-- Stop, and say who is running.
create or replace function dasy_store.refuse_busy()
returns void
language sql
as $$
    select dasy_store.refuse('busy', format(
        'Another run is in progress%s. Wait for it to end, and run again.',
        (
            select ', started by ' || claimed_by || ' at ' || date_trunc('second', started_at)
            from dasy_store.claim
            where outcome is null
        )
    ));
$$;
