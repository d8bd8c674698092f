-- Open one step of a run, in the caller's transaction, and say whether it must be built.
--
-- It is refused unless this run holds the claim and has itself done the step's parents, so nothing
-- stale can reach the results. It need not be built if its `recipe` and its parents' outputs are
-- those of its last build, and for a step that reads a source, if `probe` finds the same rows.
create or replace function dasy_store.begin_step(
    key text,
    digest text,
    name text,
    needs text[],
    recipe text,
    may_keep boolean,
    probe text default null
)
returns boolean
language plpgsql
as $$
declare
    current dasy_store.claim;
    earlier dasy_store.steps;
    missing text;
    ingredients text;
    found_rows text;
begin
    perform dasy_store.tune_transaction();
    if name <> 'dasy__publication' then
        perform set_config('synchronous_commit', 'off', true);
    end if;
    perform pg_advisory_xact_lock_shared(dasy_store.lock_key('step'));
    if name = 'stg_dasy__run' then
        update dasy_store.claim set settings_digest = digest where run_key = key;
    end if;

    select * into current from dasy_store.claim;
    if current.run_key is distinct from key then
        perform dasy_store.refuse('busy', format(
            '%s is not part of the run that began last: another run has taken over, or only some '
            'models were selected. Run all the dasy models in one dbt command, or give each '
            'command the same var dasy_run_key.', name
        ));
    elsif current.settings_digest <> digest then
        perform dasy_store.refuse('input', format(
            '%s was given other vars than its run began with. Run all the dasy models again.', name
        ));
    end if;

    select
        string_agg(need, ', ') filter (where is_done is not true),
        md5(concat(
            recipe,
            (select installation.digest from dasy_store.installation),
            string_agg(output, ' ' order by need) filter (where need <> 'stg_dasy__run')
        ))
    into missing, ingredients
    from unnest(needs) as need
    left join dasy_store.steps on need = step;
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
    update dasy_store.steps set is_done = false
    where is_done and step in (select step from outdated);
    perform set_config('dasy_db.step', name, true);

    select * into earlier from dasy_store.steps
    where may_keep and step = name and inputs = ingredients;
    if found and probe is not null then
        execute probe into found_rows;
    end if;
    if earlier.output = coalesce(ingredients || found_rows, earlier.output) then
        update dasy_store.steps
        set is_done = true, started_at = now(), finished_at = clock_timestamp()
        where step = name;
        return false;
    end if;

    delete from dasy_store.steps where step = name;
    insert into dasy_store.steps (step, parents, is_done, inputs, output, started_at, finished_at)
    values (name, needs, false, ingredients, gen_random_uuid(), now(), now());
    return true;
end;
$$;
