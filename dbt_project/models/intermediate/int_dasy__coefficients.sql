{{ config(meta={'python_step': 'python_solver'}) }}
-- Equation 7, for all blocks together, for each stratum, and for each block's neighbours.
{% set solutions = source('dasy_store', 'solutions') %}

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

fits as (
    select
        0 as fit_key,
        array_agg(cells order by block_key) as blocks,
        null::double precision[] as distances
    from members
    having count(*) > 0
    union all
    select
        fit_key,
        array_agg(cells order by block_key) as blocks,
        null as distances
    from members
    where fit_key < 0
    group by fit_key
    union all
    select
        plan.fit_key,
        nearby.blocks,
        neighbors.distances
    from plan
    inner join neighbors on plan.block_key = neighbors.block_key
    cross join
        lateral (
            select
                array_agg(
                    class_counts.parcels || class_counts.population
                    {% if dasy.dasy_setting('kernel') != 'uniform' %}
                    order by array_position(neighbors.neighbor_keys, class_counts.block_key)
                {% endif %}
                ) as blocks
            from class_counts
            where class_counts.block_key = any(neighbors.neighbor_keys)
        ) as nearby
    where plan.kept_coefficients is null
)

{% if dasy.dasy_solver() == 'python' %}
    select * from {{ solutions }}
{% else %}
    select
        fit_key,
        {{ dasy.dasy_store() }}.fit(blocks, distances, (select floors.coefficients from floors))
            as coefficients
    from fits
{% endif %}
