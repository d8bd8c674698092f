-- What `dasy run` last fitted under the same settings, for plain dbt to apply.
create or replace function dasy_store.stored_model(wanted jsonb)
returns jsonb
language sql
stable
parallel safe
as $$
    select jsonb_build_object('run_id', run_id) || (model - 'batch')
    from dasy_store.runs
    where model <> '{}'
        and is_demo = (
            wanted ->> 'parcels' is null
            and exists (select from dasy_source.loads where loads.is_demo)
        )
        and wanted ->> 'method' in (method, settings ->> 'method')
        and not exists (
            select
            from unnest(array[
                'scheme', 'rules', 'residential_classes', 'residential_only',
                'neighbors', 'kernel', 'weights', 'ecosystems', 'scale'
            ]) as name
            where settings -> name <> wanted -> name
        )
    order by run_id desc
    limit 1;
$$;
