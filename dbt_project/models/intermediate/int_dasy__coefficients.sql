{{ config(meta={'python_step': 'python_solver', 'avoid': ['nestloop']}) }}
-- Equation 7, for all blocks together, for each stratum, and for each block's neighbours.
{% set solutions = source('dasy_store', 'solutions') %}
{% set neighbors = ref('int_dasy__neighbors') %}
{% set equations = ref('int_dasy__normal_equations') %}
{% set fit = dasy.dasy_store() ~ '.fit' %}

with class_counts as not materialized (
    select * from {{ ref('int_dasy__class_counts') }}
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
    {# A run that is split over several commands may have left the equations out. #}
    {% if dasy.dasy_is_summed_by_pairs() and dasy.dasy_read(
        dasy.dasy_store() ~ '.steps', "bool_or(is_done and step = 'int_dasy__normal_equations')"
    ) == 'true' %}
        select
            fit_key,
            array[
                {% for key in dasy.dasy_class_keys() %}
                    excess[{{ key }}] + (select floors.coefficients from floors)[{{ key }}]
                    {{- ',' if not loop.last }}
                {% endfor %}
            ] as coefficients
        from (
            select
                fit_key,
                {{ dasy.dasy_store() }}.nnls(cells) as excess
            from {{ equations }}
            {{ dasy.dasy_fence() }}
        ) as solved
    {% else %}
        select
            plan.fit_key,
            {{ fit }}(
                array(
                    select class_counts.parcels || class_counts.population
                    from class_counts
                    where class_counts.block_key = any(neighbors.neighbor_keys)
                    order by array_position(neighbors.neighbor_keys, class_counts.block_key)
                ),
                neighbors.distances,
                (select floors.coefficients from floors)
            ) as coefficients
        from plan
        inner join {{ neighbors }} as neighbors on plan.block_key = neighbors.block_key
        where plan.kept_coefficients is null
    {% endif %}
{% endif %}
