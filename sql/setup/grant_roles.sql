-- Give the owner, loader and reader roles their rights, making those that are missing if the
-- caller may. Returns the roles that could not be set up. Grants to anyone else are left alone.
create or replace function dasy_store.grant_roles(published text)
returns text[]
language plpgsql
set search_path = pg_catalog
set client_min_messages = warning
as $$
declare
    schemas constant text[] := array[published, 'dasy_source', 'dasy_store', 'dasy_build'];
    missing text[];
    name text;
    statement text;
begin
    for statement in select lacking.statement from dasy_store.missing_roles() as lacking loop
        begin
            execute statement;
        exception
            when insufficient_privilege or undefined_object then null;
            when unique_violation or duplicate_object then null;  -- Made in another database.
        end;
    end loop;
    missing := array(select role from dasy_store.missing_roles());

    if 'dasy_owner' <> all(missing) then
        for statement in
            select format('alter schema %I owner to dasy_owner', nspname)
            from pg_namespace
            where nspname = any(schemas) and nspowner <> 'dasy_owner'::regrole
            union all
            select format('alter table %s owner to dasy_owner', oid::regclass)
            from pg_class
            where relnamespace = any(select oid from pg_namespace where nspname = any(schemas))
                and relkind in ('r', 'v') and relowner = quote_ident(current_user)::regrole
                and relowner <> 'dasy_owner'::regrole
            union all
            select format('alter type %s owner to dasy_owner', oid::regclass)
            from pg_class
            where relnamespace = quote_ident(published)::regnamespace and relkind = 'c'
                and relowner = quote_ident(current_user)::regrole and relowner <> 'dasy_owner'::regrole
            union all
            select format('alter function %s owner to dasy_owner', oid::regprocedure)
            from pg_proc
            where pronamespace = any(select oid from pg_namespace where nspname = any(schemas))
                and proowner = quote_ident(current_user)::regrole and proowner <> 'dasy_owner'::regrole
        loop
            execute statement;
        end loop;
    end if;

    foreach name in array array['dasy_loader', 'dasy_reader'] loop
        continue when name = any(missing);
        execute format('grant usage on schema %I to %I', published, name);
        for statement in
            select format('grant select on %s to %I', oid::regclass, name)
            from pg_class
            where oid in (select to_regclass(string_to_table(current_setting('dasy_db.views'), ' ')))
                and relnamespace = quote_ident(published)::regnamespace and pg_has_role(relowner, 'usage')
        loop
            execute statement;
        end loop;
    end loop;
    if 'dasy_loader' <> all(missing) then
        grant usage on schema dasy_source to dasy_loader;
        grant select, insert, update, delete, truncate
        on all tables in schema dasy_source to dasy_loader;
    end if;
    return missing;
end;
$$;
