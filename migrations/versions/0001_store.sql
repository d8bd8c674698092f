-- What outlives a dbt rebuild. A result row is valid from one run until another, so that a
-- refresh writes only what changed. sql/index_results.sql adds the large indexes.

create table dasy_store.installation (
    version text not null,
    digest text not null
);

create table dasy_store.role_spellings (
    table_name text not null,
    role text not null,
    is_number boolean not null,
    spellings text[] not null,
    primary key (table_name, role)
);

create table dasy_store.schemes (
    scheme text primary key,
    rules jsonb not null
);

create table dasy_store.finding_kinds (
    kind text primary key,
    message text not null,
    remedy text not null
);

create table dasy_store.claim (
    only_row boolean primary key default true check (only_row),
    run_key text not null,
    settings_digest text,
    is_held boolean not null,
    is_full_refresh boolean not null default false,
    claimed_by text not null,
    started_at timestamptz not null,
    outcome text
);

-- Unlogged like dbt's tables, so that a crash which empties them also forgets their steps.
create unlogged table dasy_store.steps (
    step text primary key,
    parents text[] not null,
    is_done boolean not null,  -- Built, or found current, by the run that holds the claim.
    inputs text not null,
    output text not null,
    result jsonb,
    started_at timestamptz not null,
    finished_at timestamptz not null
);

create unlogged table dasy_store.solutions (
    fit_key integer not null,
    coefficients double precision[] not null
);

create table dasy_store.runs (
    run_id integer primary key,
    started_at timestamptz not null,
    published_at timestamptz not null,
    run_by text not null,
    restored_from integer,
    is_kept boolean not null,
    is_demo boolean not null,
    method text not null,
    scheme text not null,
    solver text not null,
    classes text[] not null,
    parcels bigint not null,
    blocks bigint not null,
    population double precision not null,
    placed_population double precision not null,
    unallocated_population double precision not null,
    is_conserving boolean not null,
    pseudo_r2 double precision,
    fit jsonb not null,
    model jsonb not null,
    counties jsonb not null,
    settings jsonb not null,
    timings jsonb not null
);

create table dasy_store.shapes (
    shape_key bigint not null,
    geom geometry (point, 4326) not null,
    outline geometry (multipolygon, 4326)
);

create table dasy_store.parcels (
    parcel_key bigint not null,
    shape_key bigint,
    weight double precision,
    share double precision,
    population double precision,
    improvement_value double precision,
    linear_variance double precision,
    square_variance double precision,
    valid_from integer not null,
    valid_to integer,
    whole_population integer,
    parcel_id text,
    block_id text,
    property_class text not null,
    allocation text not null
);

create table dasy_store.blocks (
    block_key bigint not null,
    digest bigint not null,
    fit_digest bigint,
    valid_from integer not null,
    valid_to integer,
    block_id text not null,
    parcels bigint not null,
    population double precision,
    fitted_population double precision,
    placed_population double precision not null,
    unallocated_population double precision,
    unlocated_population double precision,
    unallocated_share double precision not null,
    unlocated_share double precision not null,
    total_weight double precision,
    concentration double precision,
    counts jsonb not null,
    coefficients double precision[],
    geom geometry (multipolygon, 4326)
);

create table dasy_store.findings (
    kind text not null,
    valid_from integer not null,
    valid_to integer,
    row_count bigint not null,
    population double precision,
    message text not null,
    remedy text not null,
    examples text[] not null
);

create table dasy_store.finding_rows (
    kind text not null,
    row_key bigint not null,
    valid_from integer not null,
    valid_to integer,
    block_id text,
    row_id text,
    detail text,
    population double precision
);

create table dasy_store.household_models (
    rank integer primary key,
    model text not null,
    family text not null,
    predictors text[] not null,
    cv_rmse double precision not null,
    households integer not null,
    puma_vintage integer,
    fitted_at timestamptz not null default now()
);

create table dasy_store.household_coefficients (
    rank integer not null references dasy_store.household_models on delete cascade,
    predictor text not null,
    level text not null,
    coefficient double precision not null,
    primary key (rank, predictor, level)
);

-- The row with an empty puma serves all that have none of their own.
create table dasy_store.housing_stock (
    unit_type text not null,
    puma text not null,
    occupancy double precision not null,
    bedrooms double precision not null,
    primary key (unit_type, puma)
);

create table dasy_store.households (
    household_key integer primary key,
    household_id text not null,
    design_weight double precision not null,
    attributes jsonb not null
);

-- A row for each zone is far smaller than one for each weight. Weights do not compress.
create table dasy_store.allocations (
    zone_id text primary key,
    household_keys integer[] not null,
    weights double precision[] not null
);
alter table dasy_store.allocations
alter household_keys set storage external,
alter weights set storage external;

create table dasy_store.zone_estimates (
    level integer not null,
    zone_id text not null,
    name text not null,
    estimate double precision not null,
    total double precision,
    standard_error double precision,
    problem text,
    primary key (zone_id, level, name)
);

create index parcels_retired on dasy_store.parcels (valid_to) where valid_to is not null;
