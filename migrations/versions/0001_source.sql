-- What `dasy load` writes. Geometry stays as it came, in its own CRS.

create table dasy_source.loads (
    load_id integer generated always as identity primary key,
    loaded_at timestamptz not null default now(),
    loaded_by text not null default session_user,
    table_name text not null,
    county text,
    files text[] not null,
    columns jsonb not null,
    is_demo boolean not null default false
);

create table dasy_source.parcels (
    parcel_id text,
    block_id text,
    county text,
    property_class text,
    aux_class text,
    improvement_value double precision,
    units double precision,
    bedrooms double precision,
    floor_area double precision,
    unit_type text,
    year_built double precision,
    unreadable text,
    geom geometry
);

create table dasy_source.blocks (
    block_id text not null,
    counts jsonb not null default '{}',
    unreadable text,
    geom geometry
);

create table dasy_source.counts (
    block_id text primary key,
    counts jsonb not null,
    unreadable text
);

-- Each row has a tract, or a polygon.
create table dasy_source.pumas (
    puma text not null,
    vintage integer,
    tract_id text,
    geom geometry (geometry, 4326)
);

-- Counts stand in for blocks until blocks are loaded.
create view dasy_source.block_rows as
with joined as (
    select
        blocks.block_id,
        blocks.geom,
        blocks.counts || coalesce(counts.counts, '{}') as counts,
        nullif(concat_ws('; ', blocks.unreadable, counts.unreadable), '') as unreadable
    from dasy_source.blocks
    left join dasy_source.counts on blocks.block_id = counts.block_id
    union all
    select
        counts.block_id,
        null as geom,
        counts.counts,
        counts.unreadable
    from dasy_source.counts
    where not exists (select 1 from dasy_source.blocks)
)

select
    block_id,
    (counts ->> 'population')::double precision as population,
    (counts ->> 'housing_units')::double precision as housing_units,
    (counts ->> 'occupied_units')::double precision as occupied_units,
    (counts ->> 'group_quarters')::double precision as group_quarters,
    counts - array['population', 'housing_units', 'occupied_units', 'group_quarters'] as counts,
    unreadable,
    geom
from joined;
