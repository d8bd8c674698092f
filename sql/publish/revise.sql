-- Make the current rows of `target` equal to `source`, writing only the rows that differ.
-- With `block_ids`, that holds for the rows of those blocks, as in_blocks reads them.
-- Returns how many rows were changed, retired and added.
create or replace function dasy_store.revise(
    target regclass, source text, keys text[], block_ids text[], run integer
)
returns bigint
language plpgsql
set search_path from current
set enable_nestloop = off  -- Statistics lag behind inside this transaction.
as $$
declare
    current_rows constant text := format(
        '(select ctid as row_tid, * from %s where valid_to is null and %s)', target, dasy_store.in_blocks(block_ids)
    );
    -- Where a key may repeat, no one fresh row succeeds a stored one, so that goes and another comes.
    is_unique constant boolean := exists (select from pg_index where indrelid = target and indisunique);
    columns text;
    fresh_columns text;
    same_key text;
    same_values text;
    outdated bigint;
    added bigint;
begin
    if block_ids = '{}' then
        return 0;
    end if;
    select
        string_agg(quote_ident(attname), ', '),
        string_agg('fresh.' || quote_ident(attname), ', '),
        string_agg(format('stored.%1$I = fresh.%1$I', attname), ' and ')
            filter (where attname = any(keys)),
        string_agg(format(
            -- Sums differ in their last digits with the order of the rows.
            case when atttypid = 'double precision'::regtype
                then 'coalesce(abs(stored.%1$I - fresh.%1$I) <= 1e-12 * abs(fresh.%1$I), '
                    'stored.%1$I is null and fresh.%1$I is null)'
                else 'stored.%1$I is not distinct from fresh.%1$I'
            end, attname
        ), ' and ') filter (where attname <> all(keys))
    into columns, fresh_columns, same_key, same_values
    from pg_attribute
    where attrelid = target and attnum > 0 and not attisdropped
        and attname not in ('valid_from', 'valid_to');

    execute format(
        'create unlogged table dasy_build.outdated as
        select stored.row_tid, fresh.%1$I is null or not $2 as is_gone, %2$s
        from %3$s as stored left join %4$s as fresh on %5$s
        where fresh.%1$I is null or not (%6$s)
        order by stored.row_tid',
        keys[1], fresh_columns, current_rows, source, same_key, same_values
    ) using block_ids, is_unique;
    get diagnostics outdated = row_count;
    execute format(
        'update %s set valid_to = $1 where ctid = any(array(select row_tid from dasy_build.outdated where is_gone))', target
    ) using run;

    execute format(
        'insert into %1$s (%2$s, valid_from) select %2$s, $2 from %3$s as fresh
        where not exists (select from %4$s as stored where %5$s)',
        target, columns, source, current_rows, same_key
    ) using block_ids, run;
    get diagnostics added = row_count;

    perform dasy_store.supersede(target, columns, fresh_columns, run) where is_unique and outdated > 0;
    drop table dasy_build.outdated;
    return outdated + added;
end;
$$;
