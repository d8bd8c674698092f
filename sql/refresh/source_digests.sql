-- The sum of the `row_digest` in each of the `parts` of a relation or subquery.
create or replace function dasy_store.source_digests(
    source text, kind text, parts integer[] default null
)
returns jsonb
language plpgsql
as $$
declare
    digests jsonb;
begin
    -- Without the offset the planner expects a part for each id, and sorts the source's rows.
    execute format(
        'select jsonb_object_agg(part, digest) from (
            select part, sum(row_digest) as digest
            from (select %s as part, row_digest from %s as found where %s offset ''0'') as digests
            group by part
        ) as sums',
        dasy_store.part_of(kind), source, dasy_store.in_parts(kind, parts)
    ) into digests;
    return coalesce(digests, '{}');
end;
$$;
