-- Give a table to the store's owner, as the next run may come from another member of that role.
create or replace function dasy_store.hand_over(built regclass)
returns void
language plpgsql
as $$
declare
    owner constant regrole := (select nspowner from pg_namespace where nspname = 'dasy_store');
begin
    if (select relowner <> owner from pg_class where oid = built) then
        execute format('alter table %s owner to %s', built, owner);
    end if;
end;
$$;
