-- What Python has fitted for the run in progress. It is empty until Python has done so.
create or replace function dasy_store.fitted_model()
returns jsonb
language sql
stable
as $$
    select coalesce((
        select model from dasy_store.python_fit
        where exists (select from dasy_store.steps where step = 'python_fit')
    ), '{}');
$$;
