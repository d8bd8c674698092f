-- Publish what dbt has built. It works only as a step of a run, after the run's checks.
-- `queries` has the rows of each of the store's tables, and those with a block come from the
-- steps `parents`. The store is refreshed as any table is: only the blocks of stale parts are
-- compared with it.
create or replace function dasy_store.publish(
    summary jsonb, queries jsonb, parents text[], publisher jsonb
)
returns integer
language plpgsql
set search_path from current
as $$
declare
    verdict record;
    stale text;
    block_ids text[];
    run integer;
begin
    if current_setting('dasy_db.step', true) is distinct from 'dasy__publication' then
        perform dasy_store.refuse('input', 'Only a whole run can publish. Use dasy run or dbt run.');
    elsif (select outcome is not null from dasy_store.claim) then
        perform dasy_store.refuse('input',
            'The run that these models are from has ended, and its sources may have changed since. '
            'Run all the dasy models.'
        );
    elsif (select is_resumed from dasy_store.claim) then
        perform dasy_store.refuse('input',
            'The parcels, blocks or buildings have changed since the stopped run read them. Nothing was '
            'published. Run all the dasy models.'
        )
        from dasy_store.steps
        inner join dasy_store.builds using (step)
        where case
            when source is not null then dasy_store.source_digests(source, part) <> source_digests
        end;
    end if;

    verdict := dasy_store.stale_parts('published', 'dasy_store.runs', md5(queries::text), parents, 'blocks');
    stale := case when verdict.is_kept then 'false' else coalesce(verdict.stale, 'true') end;
    if verdict.is_kept then
        block_ids := '{}';
    elsif verdict.stale is not null then
        execute format(
            'select array(
                select block_id::text from (%1$s) as fresh where %2$s
                union all
                select null from (values (0)) as in_no_block (block_number) where %2$s
                union all
                select block_id from dasy_store.blocks as stored
                where valid_to is null
                    and not exists (select from (%1$s) as fresh where fresh.block_key = stored.block_key)
            )', queries ->> 'blocks', stale
        ) into block_ids;
    end if;

    run := dasy_store.record_run(
        summary || jsonb_build_object(
            'is_demo', dasy_store.is_demo(summary -> 'settings'),
            'sources', dasy_store.sources(summary -> 'settings')
        ),
        (
            select jsonb_object_agg(name, format(
                '(select * from (%s) as built where %s)', query, case name when 'findings' then 'true' else stale end
            ))
            from jsonb_each_text(queries) as _ (name, query)
        ),
        block_ids,
        (summary #>> '{settings,keep_runs}')::numeric::integer
    );
    if not verdict.is_kept then
        perform dasy_store.record_parts('published', 'dasy_store.runs');
    end if;
    if publisher <> '{}' then
        delete from dasy_store.publisher;
        insert into dasy_store.publisher (target_name, target_schema)
        values (publisher ->> 'name', publisher ->> 'schema');
    end if;
    return run;
end;
$$;
