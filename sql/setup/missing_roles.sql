-- The statements that an administrator must run before this user can set up every role.
create or replace function dasy_store.missing_roles()
returns table (role text, statement text)
language sql
set search_path = pg_catalog
as $$
    select name, format('create role %I nologin;', name)
    from unnest(array['dasy_owner', 'dasy_loader', 'dasy_reader']) as name
    where to_regrole(name) is null
    union all
    -- From version 16 a member may lack the right to act as the role, or to give it a table.
    select 'dasy_owner', format(
        'grant dasy_owner to %I%s;', current_user, case when has_options then ' with inherit true, set true' end
    )
    from (select current_setting('server_version_num')::integer >= 160000 as has_options) as server
    where (
        pg_has_role(to_regrole('dasy_owner'), 'usage')
        and pg_has_role(to_regrole('dasy_owner'), case when has_options then 'set' else 'member' end)
    ) is not true;
$$;
