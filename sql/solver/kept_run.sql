-- The published run, if the run in progress may keep its fit of the whole study.
create or replace function dasy_store.kept_run()
returns setof dasy_store.runs
language sql
stable
rows 1
as $$
    select runs.*
    from dasy_store.runs, dasy_store.claim
    where run_id = (select max(run_id) from dasy_store.runs)
        and not is_full_refresh
        and claim.settings -> 'refit' = 'false'
        and claim.settings -> 'refit_share' > '0'
        and dasy_store.result_settings(runs.settings)
        = dasy_store.result_settings(claim.settings) - 'target'
        and is_demo = dasy_store.is_demo(claim.settings);
$$;
