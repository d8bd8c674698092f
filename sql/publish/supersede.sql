-- Give the rows of `target` that dasy_build.outdated lists their new values, unless they are gone,
-- and keep what they were for earlier runs.
--
-- It is the old version that is the copy, as the views' indexes hold only current rows. Parcels
-- and sites leave half of each page free, so a row with new numbers needs no new index entry.
create or replace function dasy_store.supersede(
    target regclass, columns text, fresh_columns text, run integer
)
returns void
language plpgsql
set search_path from current
set enable_nestloop = on  -- The list is in the order of the table's pages.
set enable_hashjoin = off
as $$
begin
    execute format(
        'insert into %1$s (%2$s, valid_from, valid_to) select %2$s, valid_from, $1 from %1$s
        where ctid = any(array(select row_tid from dasy_build.outdated where not is_gone))',
        target, columns
    ) using run;
    execute format(
        'update %1$s as stored set (%2$s, valid_from) = (%3$s, $1)
        from dasy_build.outdated as fresh where stored.ctid = fresh.row_tid and not fresh.is_gone',
        target, columns, fresh_columns
    ) using run;
end;
$$;
