-- Open one step of a run, in the caller's transaction.
--
-- It is refused unless this run holds the claim and has itself done the step's parents, so nothing
-- stale can reach the results. What the run had done downstream of the step no longer counts.
create or replace function dasy_store.begin_step(key text, chosen jsonb, name text, needs text[])
returns void
language plpgsql
as $$
declare
    current dasy_store.claim;
    missing text;
begin
    perform dasy_store.tune_transaction();
    if name <> 'dasy__publication' then
        perform set_config('synchronous_commit', 'off', true);
    end if;
    perform pg_advisory_xact_lock_shared(dasy_store.lock_key('step'));

    select * into current from dasy_store.claim;
    if current.run_key is distinct from key then
        perform dasy_store.refuse('busy', format(
            '%s is not part of the run that began last: another run has taken over, or only some '
            'models were selected. Run all the dasy models in one dbt command, or give each '
            'command the same var dasy_run_key.', name
        ));
    elsif dasy_store.result_settings(current.settings) <> dasy_store.result_settings(chosen) then
        perform dasy_store.refuse('input', format(
            '%s was given other vars than its run began with, or another target. '
            'Run all the dasy models again.', name
        ));
    end if;

    select string_agg(need, ', ' order by need) into missing
    from unnest(needs) as need
    where need not in (select step from dasy_store.steps);
    if missing is not null then
        perform dasy_store.refuse('input', format(
            '%s needs %s, which this run has not built. Run all the dasy models.', name, missing
        ));
    end if;

    with recursive outdated (step) as (
        select name
        union
        select steps.step from dasy_store.steps, outdated where outdated.step = any(steps.parents)
    )
    delete from dasy_store.steps where step in (select step from outdated);
    insert into dasy_store.steps (step, parents, started_at) values (name, needs, clock_timestamp());
    perform set_config('dasy_db.step', name, true);
end;
$$;
