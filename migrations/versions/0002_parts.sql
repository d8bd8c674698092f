-- No result changes. The working tables of format 1 go, and the next run builds its own.

do $$
declare
    statement text;
begin
    for statement in
        select format(
            'drop %s if exists dasy_build.%I cascade',
            case relkind when 'v' then 'view' else 'table' end,
            relname
        )
        from pg_class
        where relnamespace = 'dasy_build'::regnamespace and relkind in ('r', 'v')
            and relname ~ '^((stg|int|fct)_dasy__|dasy__(publication|point_index|outline_index)$)'
        union all
        select format('drop function %s', oid::regprocedure)
        from pg_proc
        where pronamespace = 'dasy_store'::regnamespace
            and proname in ('begin_step', 'end_step', 'is_full_refresh', 'publish', 'stored_model')
    loop
        execute statement;
    end loop;
end;
$$;

alter table dasy_store.blocks drop column digest, drop column fit_digest;

alter table dasy_store.claim
drop column settings_digest,
add column settings jsonb,
add column is_resumed boolean not null default false;

-- The dbt target that published last. It has one row at most.
create table dasy_store.publisher (
    target_name text not null,
    target_schema text not null
);

-- The rest are unlogged like dbt's tables, so that a crash which empties those forgets them too.
drop table dasy_store.steps, dasy_store.solutions;

-- The steps that the run which holds the claim has done.
create unlogged table dasy_store.steps (
    step text primary key,
    parents text[] not null,
    source text,
    started_at timestamptz not null,
    finished_at timestamptz
);

-- How each step's table was last built. sql/stale_parts.sql explains these four.
create unlogged table dasy_store.builds (
    step text primary key,
    part text,
    cut_parents text[] not null,
    of_neighbors text,
    common_digest text not null,
    source_digests jsonb,
    stale_parts integer[],
    cuts text[] not null default '{}',
    stamp text,
    digest text
);

create unlogged table dasy_store.input_digests (
    step text not null,
    part integer not null,
    digest bigint not null
);
create index on dasy_store.input_digests (step);

create unlogged table dasy_store.output_digests (
    step text not null,
    county integer,
    blocks integer,
    digest numeric not null
);
create index on dasy_store.output_digests (step);

create unlogged table dasy_store.neighbor_parts (
    part integer not null,
    neighbor_part integer not null
);

-- What Python hands to dbt: the fit of the whole study, and each block's own coefficients.
create unlogged table dasy_store.python_fit (
    model jsonb not null
);

create unlogged table dasy_store.solutions (
    block_number integer not null,
    coefficients double precision[] not null
);
