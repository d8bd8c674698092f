-- Install PostGIS if need be. Functions made with `set search_path from current` keep this path.
do $$
begin
    if not exists (select from pg_extension where extname = 'postgis') then
        create extension postgis;
    end if;
    perform set_config('search_path', format('pg_catalog, %s, pg_temp', extnamespace::regnamespace), true)
    from pg_extension
    where extname = 'postgis';
exception when others then
    raise exception 'dasy database: This database has no PostGIS (%). Have a superuser install it on '
        'the server and run `create extension postgis` in this database.', sqlerrm;
end;
$$;
