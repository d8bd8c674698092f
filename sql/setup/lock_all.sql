-- Take every one of our views and tables until the transaction ends, without ever a deadlock.
--
-- Readers take them in any order. So this never waits for a reader who is waiting too, nor for so
-- long that PostgreSQL would look for a deadlock. It lets go of all instead, and starts again with
-- the one that was in use. Holding nothing, it can afford to queue longer for that.
create or replace function dasy_store.lock_all()
returns void
language plpgsql
set search_path = pg_catalog
as $$
declare
    patience constant integer := (select setting::integer / 3 + 1 from pg_settings where name = 'deadlock_timeout');
    allowed constant text := current_setting('lock_timeout');
    deadline constant timestamptz := clock_timestamp() + nullif(allowed, '0')::interval;
    in_use oid := to_regclass('dasy.runs');
    wanted record;
    is_first boolean;
    is_told boolean := false;
begin
    loop
        begin
            is_first := true;
            for wanted in
                select oid, relkind, relowner from pg_class
                where relkind in ('r', 'v') and pg_has_role(relowner, 'usage') and (
                    relnamespace in ('dasy_source'::regnamespace, 'dasy_store'::regnamespace, 'dasy_build'::regnamespace)
                    or oid in (select to_regclass(string_to_table(current_setting('dasy_db.views'), ' ')))
                )
                order by oid = in_use desc, relkind desc, oid
            loop
                in_use := wanted.oid;
                if not is_first and exists (
                    select from pg_locks as held inner join pg_locks as awaited using (pid)
                    where held.relation = in_use and held.granted and not awaited.granted
                        and held.database = (select oid from pg_database where datname = current_database())
                ) then
                    raise lock_not_available;
                end if;
                perform set_config('lock_timeout', case when is_first then '5s' else patience::text end, true);
                -- This changes nothing. Unlike `lock table`, it takes a view without its tables.
                execute format('alter table if exists %s owner to %s', in_use::regclass, wanted.relowner::regrole);
                is_first := false;
            end loop;
            perform set_config('lock_timeout', allowed, true);
            return;
        exception when lock_not_available then
            if is_first and not is_told then
                raise warning 'The upgrade is waiting for others to finish with %.', in_use::regclass
                using errcode = 'lock_not_available';
                is_told := true;
            end if;
            if clock_timestamp() > deadline then
                raise lock_not_available using message = 'canceling statement due to lock timeout';
            end if;
        end;
        -- The readers who queued behind this get their turn.
        perform pg_sleep(case when is_first then 5 else 0.05 end);
    end loop;
end;
$$;
