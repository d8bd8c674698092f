-- What agencies query. Later migrations may only append columns, so that dependent views survive.

create view dasy.installation as
select
    version,
    digest
from dasy_store.installation;

create view dasy.runs as
select
    run_id,
    run_id = max(run_id) over () as is_current,
    is_kept,
    restored_from,
    started_at,
    published_at,
    run_by,
    method,
    scheme,
    solver,
    parcels,
    blocks,
    population,
    placed_population,
    unallocated_population,
    is_conserving,
    pseudo_r2,
    fit,
    model,
    settings,
    timings
from dasy_store.runs;

-- An interval is worked out on reading, so that a new calibration rewrites no parcel.
-- Unlike greatest and least, float8larger and float8smaller keep an unknown bound null.
create view dasy.parcel_population as
with calibration as not materialized (
    select
        (model #>> '{interval,linear}')::double precision as linear,
        (model #>> '{interval,square}')::double precision as square
    from dasy_store.runs
    order by run_id desc
    limit 1
)

select
    parcels.parcel_key,
    parcels.parcel_id,
    parcels.block_id,
    parcels.property_class,
    parcels.weight,
    parcels.share,
    parcels.population,
    float8larger(parcels.population - margin.people, 0) as population_low,
    float8smaller(
        parcels.population + margin.people,
        coalesce(parcels.population / nullif(parcels.share, 0), 0)
    ) as population_high,
    parcels.whole_population,
    parcels.allocation,
    parcels.improvement_value,
    shapes.geom,
    shapes.outline
from dasy_store.parcels
left join dasy_store.shapes on parcels.shape_key = shapes.shape_key
cross join
    lateral (
        select sqrt(
            (select calibration.linear from calibration) * parcels.linear_variance
            + (select calibration.square from calibration) * parcels.square_variance
        ) as people
    ) as margin
where parcels.valid_to is null;

create view dasy.block_population as
select
    block_key,
    block_id,
    parcels,
    population,
    fitted_population,
    unallocated_population,
    unlocated_population,
    unlocated_share,
    total_weight,
    concentration,
    geom
from dasy_store.blocks
where valid_to is null;

create view dasy.coefficients as
select
    blocks.block_id,
    fitted.property_class,
    fitted.coefficient
from dasy_store.blocks,
    unnest(
        (select runs.classes from dasy_store.runs order by runs.run_id desc limit 1),
        blocks.coefficients
    ) as fitted (property_class, coefficient)
where blocks.valid_to is null and blocks.coefficients is not null;

create view dasy.rates as
select rates.*
from jsonb_to_recordset(
    (select runs.model -> 'rates' from dasy_store.runs order by runs.run_id desc limit 1)
) as rates (
    property_class text,
    fine_class text,
    size_basis text,
    household double precision[],
    group_quarters double precision[]
);

create view dasy.parcel_counts as
select
    parcels.parcel_key,
    parcels.parcel_id,
    parcels.block_id,
    counted.key as count_name,
    counted.value::double precision * parcels.share as value
from dasy_store.parcels
inner join dasy_store.blocks on parcels.block_id = blocks.block_id
cross join jsonb_each_text(blocks.counts) as counted
where parcels.valid_to is null and blocks.valid_to is null;

create view dasy.block_counts as
select
    blocks.block_id,
    counted.key as count_name,
    counted.value::double precision as value,
    counted.value::double precision * blocks.unallocated_share as unallocated_value
from dasy_store.blocks
cross join jsonb_each_text(blocks.counts) as counted
where blocks.valid_to is null;

create view dasy.findings as
select
    (select max(runs.run_id) from dasy_store.runs) as run_id,
    findings.kind,
    findings.row_count,
    findings.population,
    findings.message,
    findings.remedy,
    findings.examples
from dasy_store.findings
where findings.valid_to is null;

create view dasy.finding_rows as
select
    kind,
    row_key,
    row_id,
    detail,
    population
from dasy_store.finding_rows
where valid_to is null;

create view dasy.household_models as
select
    rank,
    model,
    family,
    predictors,
    cv_rmse,
    households,
    puma_vintage,
    fitted_at
from dasy_store.household_models;

create view dasy.household_coefficients as
select
    models.rank,
    models.model,
    coefficients.predictor,
    nullif(coefficients.level, '') as level,
    coefficients.coefficient
from dasy_store.household_models as models
inner join dasy_store.household_coefficients as coefficients on models.rank = coefficients.rank;

create view dasy.housing_stock as
select
    unit_type,
    nullif(puma, '') as puma,
    occupancy,
    bedrooms
from dasy_store.housing_stock;

create view dasy.households as
select
    household_id,
    design_weight,
    attributes
from dasy_store.households;

create view dasy.household_weights as
select
    households.household_id,
    allocations.zone_id,
    weighted.weight,
    households.attributes
from dasy_store.allocations
cross join
    unnest(allocations.household_keys, allocations.weights) as weighted (household_key, weight)
inner join dasy_store.households on weighted.household_key = households.household_key;

create view dasy.zone_estimates as
select
    level,
    zone_id,
    name,
    estimate,
    total,
    standard_error,
    total - estimate as residual,
    problem
from dasy_store.zone_estimates;

-- A block is in the zone of its own id, or of the county, tract or block group that its id names.
create view dasy.modelled_block_counts as
with members as (
    select
        blocks.block_id,
        blocks.unallocated_share,
        zones.zone_id,
        coalesce(blocks.population, blocks.placed_population) / nullif(
            sum(coalesce(blocks.population, blocks.placed_population)) over in_zone, 0
        ) as share
    from dasy_store.blocks
    cross join (
        select distinct length(allocations.zone_id) as digits from dasy_store.allocations
    ) as lengths
    inner join dasy_store.allocations as zones
        on left(blocks.block_id, lengths.digits) = zones.zone_id
    where
        blocks.valid_to is null
        and length(zones.zone_id) = lengths.digits
        and (
            blocks.block_id = zones.zone_id
            or (lengths.digits in (5, 11, 12) and blocks.block_id ~ '^([0-9]{11,12}|[0-9]{15})$')
        )
        and exists (select 1 from dasy_store.allocations)
    window in_zone as (partition by zones.zone_id)
)

select
    members.block_id,
    members.zone_id,
    estimates.name as count_name,
    estimates.estimate * members.share as value,
    estimates.estimate * members.share * members.unallocated_share as unallocated_value
from members
inner join dasy_store.zone_estimates as estimates on members.zone_id = estimates.zone_id
where estimates.level = 1;

create view dasy.modelled_parcel_counts as
select
    parcels.parcel_key,
    parcels.parcel_id,
    parcels.block_id,
    counted.count_name,
    counted.value * parcels.share as value
from dasy_store.parcels
inner join dasy.modelled_block_counts as counted on parcels.block_id = counted.block_id
where parcels.valid_to is null;
