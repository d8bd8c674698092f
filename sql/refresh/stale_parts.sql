-- Which parts of a step's table must be built. Unless it `is_kept`, the caller builds the rows that
-- meet the condition `stale`, or if that is null the whole table, and then calls record_parts.
--
-- A part's input is the `recipe`, the parents' rows and the `source`'s. Of a parent that has the
-- same kind of `part`, only that part counts, and the caller may read no more: those are the
-- `cut_parents`. The table input_digests has what each part was built from, and output_digests
-- what it came to.
create or replace function dasy_store.stale_parts(
    name text,
    built regclass,
    recipe text,
    parents text[],
    part text default null,
    of_neighbors text default null,
    source text default null,
    may_keep boolean default true,
    out is_kept boolean,
    out stale text,
    out cut_parents text[],
    out outcome text
)
language plpgsql
as $$
declare
    earlier dasy_store.builds;
    build dasy_store.builds;
    parts integer;
begin
    select * into earlier from dasy_store.builds where step = name;
    build.step := name;
    build.part := part;
    build.of_neighbors := of_neighbors;
    build.cuts := '{}';
    select
        coalesce(array_agg(step) filter (where is_cut and step is distinct from build.of_neighbors), '{}'),
        md5(concat(
            recipe,
            build.part,
            (select installation.digest from dasy_store.installation),
            string_agg(step || builds.digest, ' ' order by step) filter (where is_cut is not true)
        ))
    into build.cut_parents, build.common_digest
    from dasy_store.builds, lateral (select build.part = any(cuts)) as judged (is_cut)
    where step = any(parents);
    build.source_digests := case when source is not null then '{}'::jsonb end;

    if may_keep and build.common_digest = earlier.common_digest
        and earlier.stamp = dasy_store.stamp(built)
    then
        if source is not null then
            build.source_digests := dasy_store.source_digests(source, part);
        end if;
        select
            coalesce(array_agg(coalesce(fresh.part, kept.part)) filter (
                where fresh.digest is distinct from kept.digest
            ), '{}'),
            count(*)
        into build.stale_parts, parts
        from dasy_store.part_inputs(build) as fresh
        full join (select * from dasy_store.input_digests where step = name) as kept
            on fresh.part = kept.part;
    end if;

    cut_parents := build.cut_parents;
    is_kept := coalesce(build.stale_parts = '{}', false);
    if is_kept then
        outcome := 'KEPT';
        return;
    elsif 2 * cardinality(build.stale_parts) <= parts then
        stale := dasy_store.in_parts(part, build.stale_parts);
        outcome := format('BUILT %s of %s parts', cardinality(build.stale_parts), parts);
    else
        -- A whole table is built by several cores, and a part of one by a single core.
        build.stale_parts := null;
        outcome := 'BUILT';
    end if;
    delete from dasy_store.builds where step = name;
    insert into dasy_store.builds select build.*;
end;
$$;
