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
    execute format(
        'select jsonb_object_agg(part, digest) from (
            select %s as part, sum(row_digest) as digest from %s as found where %s group by 1
        ) as sums',
        dasy_store.part_of(kind), source, dasy_store.in_parts(kind, parts)
    ) into digests;
    return coalesce(digests, '{}');
end;
$$;
