-- Settings for the caller's transaction, so that a server with default settings does well.
create or replace function dasy_store.tune_transaction()
returns void
language plpgsql
as $$
begin
    perform set_config('search_path', concat_ws(
        ', ', nullif(current_setting('search_path'), ''), extnamespace::regnamespace
    ), true)
    from pg_extension
    where extname = 'postgis';

    perform set_config(name, greatest(setting::bigint, kilobytes)::text, true)
    from pg_settings
    inner join (
        values ('work_mem', 256 * 1024), ('maintenance_work_mem', 512 * 1024)
    ) as wanted (name, kilobytes) using (name);

    -- A parallel hash lives in /dev/shm, which Docker limits to 64 MB, and no query can tell its size.
    perform set_config(name, 'off', true)
    from pg_settings
    where name = 'enable_parallel_hash' and source = 'default';
    perform set_config('idle_in_transaction_session_timeout', '0', true);  -- Python solves in one.
    perform set_config('jit', 'off', true);
    -- Joins of computed keys are misjudged, and sorting millions of rows for one is never right.
    perform set_config('enable_mergejoin', 'off', true);
    -- The planner overrates the cost of passing rows from workers, and underrates PostGIS's.
    perform set_config('parallel_tuple_cost', '0.005', true);
    perform set_config('random_page_cost', '1.5', true);
    perform set_config('default_statistics_target', '25', true);
    perform set_config('extra_float_digits', '1', true);
    perform set_config('client_min_messages', 'warning', true);
    -- A query whose client was killed must not keep the run's lock.
    begin
        perform set_config('client_connection_check_interval', '250ms', true);
    exception when invalid_parameter_value then
        null;  -- Servers on Windows cannot check.
    end;
end;
$$;
