-- True, or an error if the caller's snapshot is from before the migration that a view `needs`.
-- PostgreSQL shows such a snapshot the new views over the old rows.
create or replace function dasy_store.sees_migration(needs text, seen text)
returns boolean
language plpgsql
stable
parallel safe
as $$
begin
    if seen < needs then
        raise serialization_failure using message =
            'dasy busy: dasy-db was upgraded after this transaction began. Run it again.';
    end if;
    return true;
end;
$$;
