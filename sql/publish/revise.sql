-- Make the current rows of `target` equal to `source`, writing only the rows that differ.
-- With `block_ids`, that holds for the rows of those blocks, as in_blocks reads them.
-- Returns how many rows were retired and added.
create or replace function dasy_store.revise(
    target regclass, source text, keys text[], block_ids text[], run integer
)
returns bigint
language plpgsql
set search_path from current
set enable_nestloop = off  -- Statistics lag behind inside this transaction.
as $$
declare
    in_scope constant text := dasy_store.in_blocks(block_ids);
    columns text;
    same_key text;
    same_values text;
    retired bigint;
    added bigint;
begin
    if block_ids = '{}' then
        return 0;
    end if;
    select
        string_agg(quote_ident(attname), ', '),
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
    into columns, same_key, same_values
    from pg_attribute
    where attrelid = target and attnum > 0 and not attisdropped
        and attname not in ('valid_from', 'valid_to');

    execute format(
        'update %s as stored set valid_to = $2
        where valid_to is null and %s and not exists (select from %s as fresh where %s and %s)',
        target, in_scope, source, same_key, same_values
    ) using block_ids, run;
    get diagnostics retired = row_count;

    execute format(
        'insert into %1$s (%2$s, valid_from) select %2$s, $2 from %3$s as fresh
        where not exists (select from %1$s as stored where valid_to is null and %4$s and %5$s)',
        target, columns, source, in_scope, same_key
    ) using block_ids, run;
    get diagnostics added = row_count;
    return retired + added;
end;
$$;
