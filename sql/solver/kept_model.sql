-- Python's fit in the run that may be kept. It is null if plain dbt has since published its own.
create or replace function dasy_store.kept_model()
returns jsonb
language sql
stable
as $$
    select model - array['run_id', 'batch']
    from dasy_store.kept_run()
    where model -> 'global_coefficients' ?& classes
        and (
            solver = 'python'
            or coalesce(fit -> 'global_coefficients' = model -> 'global_coefficients', true)
        );
$$;
