-- Make `key` the one run that may build, or say who is running.
--
-- With `hold`, the caller keeps a lock until its connection ends. Plain dbt cannot, as it connects
-- anew for each model. Its run counts as alive while a step holds its lock, or steps keep ending.
create or replace function dasy_store.claim_run(key text, hold boolean)
returns void
language plpgsql
set lock_timeout = '1s'  -- Enough for the server to notice that a killed holder is gone.
as $$
declare
    patience constant interval := '3 seconds';
    asked_at constant timestamptz := clock_timestamp();
    other dasy_store.claim;
    last_seen timestamptz;
begin
    if exists (select from dasy_store.claim where run_key = key and outcome is null) then
        return;
    end if;

    perform pg_advisory_xact_lock(dasy_store.lock_key('run'));
    loop
        select * into other from dasy_store.claim;
        last_seen := dasy_store.last_seen();
        if other.outcome is not null or other.is_held is not false
            or last_seen < clock_timestamp() - patience
        then
            exit when pg_try_advisory_xact_lock(dasy_store.lock_key('step'));
        end if;
        if (last_seen > asked_at and other.outcome is null)
            or clock_timestamp() > asked_at + patience * 1.1
        then
            raise lock_not_available;
        end if;
        perform pg_sleep(0.05);
    end loop;

    delete from dasy_store.steps;
    delete from dasy_store.claim;
    insert into dasy_store.claim (run_key, is_held, claimed_by, started_at)
    values (key, hold, session_user, clock_timestamp());
    if hold then
        perform pg_advisory_lock(dasy_store.lock_key('run'));
    end if;
exception when lock_not_available then
    select * into other from dasy_store.claim where outcome is null;
    perform dasy_store.refuse('busy', format(
        'Another run is in progress%s. Wait for it to end, and run again.',
        ', started by ' || other.claimed_by || ' at ' || date_trunc('second', other.started_at)
    ));
end;
$$;
