-- Finish a table whose stale parts are built, and record their digests.
--
-- A part stands for its input, which spares a second pass over a large table, and so does a copy of
-- a source. Any other table is digested by its rows, so that what comes out as it was leaves its
-- readers alone.
create or replace function dasy_store.record_parts(name text, built regclass)
returns void
language plpgsql
as $$
declare
    build dasy_store.builds := (select builds from dasy_store.builds where step = name);
    stale constant integer[] := build.stale_parts;
    columns text;
    kind text;
begin
    build.cuts := array(
        select case attname when 'county_key' then 'county' else 'blocks' end
        from pg_attribute
        where attrelid = built and attname in ('county_key', 'block_number')
    );
    perform dasy_store.hand_over(built);
    foreach kind in array build.cuts loop
        continue when build.part is null or pg_relation_size(built) < 1e7
            or to_regclass(built::text || '_by_' || kind) is not null;
        execute format(
            'create index %I on %s ((%s))', name || '_by_' || kind, built, dasy_store.part_of(kind)
        );
    end loop;
    execute format('analyze (skip_locked) %s', built);

    -- The source may have been edited since it was digested, so the rows that were built count.
    if build.source_digests is not null then
        build.source_digests := dasy_store.source_digests(built::text, build.part, stale) || case
            when stale is null then '{}' else build.source_digests - stale::text[]
        end;
    end if;
    delete from dasy_store.input_digests
    where step = name and (stale is null or part = any(stale));
    insert into dasy_store.input_digests
    select name, * from dasy_store.part_inputs(build) where stale is null or part = any(stale);

    delete from dasy_store.output_digests
    where step = name
        and (stale is null or case build.part when 'county' then county else blocks end = any(stale));
    select string_agg(
        case when cut = any(build.cuts) then dasy_store.part_of(cut) else 'null::integer' end, ', '
        order by place
    ) into columns
    from unnest(array['county', 'blocks']) with ordinality as kinds (cut, place);
    if build.part is null and build.source_digests is null then
        execute format(
            'insert into dasy_store.output_digests
            select $1, %s, sum(hash_record_extended(row(record_send(found)), 0))
            from %s as found group by 2, 3',
            columns, built
        ) using name;
    elsif cardinality(build.cuts) < 2 then
        insert into dasy_store.output_digests
        select name, part, part, digest from dasy_store.input_digests
        where step = name and (stale is null or part = any(stale));
    else
        execute format(
            'insert into dasy_store.output_digests
            select $1, county, blocks, digest
            from (select distinct %s from %s where %s) as found (county, blocks)
            inner join dasy_store.input_digests on step = $1 and part = %s',
            columns, built, dasy_store.in_parts(build.part, stale), build.part
        ) using name;
    end if;

    if exists (select from pg_attribute where attrelid = built and attname = 'neighbor_numbers') then
        truncate dasy_store.neighbor_parts;
        execute format(
            'insert into dasy_store.neighbor_parts
            select distinct dasy_store.block_part(block_number), dasy_store.block_part(neighbor)
            from (select block_number, unnest(neighbor_numbers) as neighbor from %s) as pairs',
            built
        );
        analyze dasy_store.neighbor_parts;
    end if;

    update dasy_store.builds
    set
        cuts = build.cuts,
        source_digests = build.source_digests,
        stamp = dasy_store.stamp(built),
        digest = (
            select coalesce(sum(digest), 0) from dasy_store.output_digests where step = name
        )
    where step = name;
end;
$$;
