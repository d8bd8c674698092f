-- The digest of each part's input: what all parts read, and its own rows of the parents and source.
create or replace function dasy_store.part_inputs(build dasy_store.builds)
returns table (part integer, digest bigint)
language plpgsql
as $$
begin
    return query execute format(
        $query$
            select part, hashtextextended($1 || sum(hashtextextended(name || digest, 0)), 0)
            from (
                select case $2 when 'county' then county else blocks end, step, digest
                from dasy_store.output_digests
                where step = any($3)
                union all
                select key::integer, 'source', value::numeric from jsonb_each_text($4)
                union all
                select 0, 'whole', 0 where $2 is null
                %s
            ) as inputs (part, name, digest)
            group by part
        $query$,
        case when build.of_neighbors is not null then '
            union all
            select part, step, digest
            from dasy_store.neighbor_parts
            inner join dasy_store.output_digests on neighbor_part = blocks
            where step = $5'
        end
    ) using build.common_digest, build.part, build.cut_parents, build.source_digests, build.of_neighbors;
end;
$$;
