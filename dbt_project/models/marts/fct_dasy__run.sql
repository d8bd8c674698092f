{% set households = ref('int_dasy__households') %}
{% set is_household = dasy.dasy_chosen('method') == 'household' %}

with run as (
    select * from {{ ref('stg_dasy__run') }}
),

stale as (
    select * from {{ ref('int_dasy__stale_blocks') }}
),

class_counts as not materialized (
    select * from {{ ref('int_dasy__class_counts') }}
),

classes as (
    select * from {{ ref('int_dasy__classes') }}
),

blocks as (
    {% set columns %}
        block_id, parcels, population, fitted_population, placed_population, unallocated_population
    {% endset %}
    select {{ columns }} from {{ ref('fct_dasy__blocks') }}
    union all
    select {{ columns }} from {{ source('dasy_store', 'blocks') }} as published
    where
        valid_to is null
        and not exists (select 1 from stale where stale.block_id = published.block_id)
),

totals as (
    select
        count(*) as blocks,
        coalesce(sum(population), 0) as population,
        sum(placed_population) as placed_population,
        coalesce(sum(unallocated_population), 0) as unallocated_population,
        1 - sum((population - fitted_population) ^ 2)
        / nullif(regr_syy(population, fitted_population), 0) as pseudo_r2
    from blocks
),

-- A census id opens with its county's five digits.
counties as (
    select
        case
            when length(block_id) between 11 and 15 and block_id !~ '[^0-9]' then left(block_id, 5)
            else ''
        end as county,
        sum(parcels) as parcels,
        coalesce(sum(population), 0) as people
    from blocks
    group by county
),

-- Equation 2: how far occupied units exceed residential parcels.
gaps as (
    select
        avg(counted.occupied_units - class_counts.home_count) as mean,
        stddev_samp(counted.occupied_units - class_counts.home_count) as standard_deviation
    from class_counts
    inner join {{ ref('stg_dasy__blocks') }} as counted
        on class_counts.block_key = counted.block_key
    where class_counts.is_fitted
),

{% if is_household %}
    household_models as (
        select
            model,
            count(*) as parcels,
            sum(people) as people
        from {{ households }}
        where block_key > 0
        group by model
    ),
{% endif %}

global_fit as (
    select jsonb_object_agg(classes.property_class, fit.coefficients[classes.class_key]) as by_class
    from classes
    inner join {{ ref('int_dasy__coefficients') }} as fit on fit.fit_key = 0
)

select
    totals.*,
    run.settings,
    {{ dasy.dasy_model() }} as model,
    '{{ dasy.dasy_solver() }}' as solver,
    {{ dasy.dasy_text(dasy.dasy_chosen('method')) }} as method,
    {{ dasy.dasy_is_conserving() }} as is_conserving,
    run.settings ->> 'scheme' as scheme,
    (select sum(class_counts.row_count) from class_counts) as parcels,
    array(select classes.property_class from classes order by classes.class_key) as classes,
    jsonb_strip_nulls(jsonb_build_object(
        'distance_srid', (select crs.distance_srid from {{ ref('stg_dasy__crs') }} as crs),
        'global_coefficients', (select global_fit.by_class from global_fit),
        {% if is_household %}
            'predicted_population', (select sum(used.people) from household_models as used),
            'household_models', (
                select jsonb_object_agg(used.model, used.parcels) from household_models as used
            ),
        {% endif %}
        'occupied_units_gap', (select to_jsonb(gaps) from gaps where gaps.mean is not null)
    )) as fit,
    (
        select jsonb_object_agg(counties.county, to_jsonb(counties) - 'county') from counties
    ) as counties,
    run.settings ->> 'parcels' is null and exists (
        select 1 from {{ source('dasy_source', 'loads') }} as loads
        where loads.is_demo
    ) as is_demo
from totals
cross join run
