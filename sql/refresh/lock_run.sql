-- Take the run's lock until this transaction ends, however long it is idle, or say who has it.
create or replace function dasy_store.lock_run()
returns void
language plpgsql
set lock_timeout = '1s'  -- Enough for the server to notice that a killed holder is gone.
as $$
begin
    perform set_config(name, '0', true)
    from pg_settings
    where name in ('idle_in_transaction_session_timeout', 'transaction_timeout');
    -- If the holder's machine goes dark, the server finds out in about two minutes.
    perform set_config('tcp_keepalives_idle', '60', true), set_config('tcp_keepalives_interval', '6', true);
    perform pg_advisory_xact_lock(dasy_store.lock_key('run'));
exception when lock_not_available then
    perform dasy_store.refuse_busy();
end;
$$;
