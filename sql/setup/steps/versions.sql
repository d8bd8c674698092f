-- Refuse a server that is too old.
do $$
declare
    versions constant text[] := array[
        current_setting('server_version'), postgis_lib_version(), postgis_geos_version()
    ];
begin
    if exists (
        select from unnest(versions, array['{14}', '{3,2}', '{3,10}']) as needed (version, oldest)
        where string_to_array(substring(version from '^\d+(?:\.\d+)*'), '.')::integer[] < oldest::integer[]
    ) then
        raise exception 'dasy database: This is PostgreSQL % with PostGIS % and GEOS %. Upgrade to at '
            'least PostgreSQL 14, PostGIS 3.2 and GEOS 3.10.', versions[1], versions[2], versions[3];
    end if;
end;
$$;
