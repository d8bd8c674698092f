-- Refuse a stranger, a link or a later release. Make the schemas, and note their last migration.
do $$
declare
    published constant text := current_setting('dasy_db.schema');
    ours constant text := current_setting('dasy_db.version');
    installed record;
    name text;
    last_migration text := '';
    owner constant regrole := (select nspowner from pg_namespace where nspname = 'dasy_store');
begin
    if not pg_has_role(owner, 'usage') then
        raise exception 'dasy database: % must be owner of the schema % to upgrade it. Have an '
            'administrator run `grant % to %`.', current_user, published, owner, quote_ident(current_user)
            || case when current_setting('server_version_num')::integer >= 160000 then ' with inherit true' else '' end;
    end if;
    if to_regclass('dasy.installation') is not null then
        select * into installed from dasy.installation;
        if installed.digest = 'link' then
            raise exception 'dasy database: The schema % is a link to other servers, which only SQL can '
                'read. Give --dsn one of the servers.', published;
        elsif regexp_match(installed.version, '(\d+)\.(\d+)\.(\d+)')::integer[]
            > regexp_match(ours, '(\d+)\.(\d+)\.(\d+)')::integer[]
        then
            raise exception 'dasy database: The schema % is of dasy-db %, and this is %. Upgrade dasy-db.',
                published, installed.version, ours;
        end if;
    end if;
    foreach name in array array[published, 'dasy_source', 'dasy_store', 'dasy_build'] loop
        if to_regnamespace(quote_ident(name)) is null then
            execute format('create schema %I', name);
        end if;
    end loop;
    if to_regclass('dasy_store.alembic_version') is not null then
        select version_num into last_migration from dasy_store.alembic_version;
    end if;
    perform set_config('dasy_db.last_migration', last_migration, true);
end;
$$;
