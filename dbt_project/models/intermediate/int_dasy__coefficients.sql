{{ config(meta={'python_step': 'python_solver', 'function': 'rows_of_blocks'}) }}
-- Equation 7, for all blocks together, for each stratum, and for each block's neighbours.
{% set solutions = source('dasy_store', 'solutions') %}
{% set fit = dasy.dasy_store() ~ '.fit' %}

with class_counts as not materialized (
    select * from {{ ref('int_dasy__class_counts') }}
),

neighbors as (
    select * from {{ ref('int_dasy__neighbors') }}
),

plan as not materialized (
    select * from {{ ref('int_dasy__fit_plan') }}
),

floors as (
    select array_agg(least_coefficient order by class_key) as coefficients
    from {{ ref('int_dasy__classes') }}
),

members as not materialized (
    select
        plan.*,
        class_counts.parcels || class_counts.population as cells
    from plan
    inner join class_counts on plan.block_key = class_counts.block_key
),

strata as (
    select
        0 as fit_key,
        array_agg(cells order by block_key) as blocks
    from members
    having count(*) > 0
    union all
    select
        fit_key,
        array_agg(cells order by block_key) as blocks
    from members
    where fit_key < 0
    group by fit_key
)

{% if dasy.dasy_solver() == 'python' %}
    select * from {{ solutions }}
{% else %}
    select
        fit_key,
        {{ fit }}(blocks, null, (select floors.coefficients from floors)) as coefficients
    from strata
    union all
    select
        plan.fit_key,
        {{ fit }}(
            {{ dasy.dasy_schema('build') }}.rows_of_blocks(neighbors.neighbor_keys),
            neighbors.distances,
            (select floors.coefficients from floors)
        ) as coefficients
    from plan
    inner join neighbors on plan.block_key = neighbors.block_key
    where plan.kept_coefficients is null
{% endif %}
