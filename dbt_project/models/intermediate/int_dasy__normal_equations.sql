{{ config(meta={'avoid': ['nestloop']}) }}
-- Each local fit's [A'A | A'p], as the function nnls takes it, with p what the least coefficients
-- leave over. A class that no neighbour has gets a 1 on the diagonal, which solves to 0.
{% set is_used = dasy.dasy_solver() == 'sql' and dasy.dasy_is_summed_by_pairs() %}
{% set keys = dasy.dasy_class_keys() if is_used else [1] %}
{% set weight = '' if dasy.dasy_setting('kernel') == 'uniform' else ' * pairs.weight' %}

with floors as (
    select array_agg(least_coefficient order by class_key) as coefficients
    from {{ ref('int_dasy__classes') }}
),

plan as (
    select * from {{ ref('int_dasy__fit_plan') }}
),

neighbors as (
    select * from {{ ref('int_dasy__neighbors') }}
),

blocks as (
    select
        block_key,
        {% for key in keys %}
            parcels[{{ key }}] as q{{ key }},
        {% endfor %}
        population
        - {{ dasy.dasy_store() }}.dot(parcels, (select floors.coefficients from floors)) as p
    from {{ ref('int_dasy__class_counts') }}
    {{ dasy.dasy_fence() }}
),

pairs as (
    select
        plan.fit_key,
        unnest(neighbors.neighbor_keys) as block_key,
        (1 - (
            unnest(neighbors.distances)
            / greatest(1.05 * neighbors.distances[cardinality(neighbors.distances)], 1e-9)
        ) ^ 2) ^ 2 as weight
    from plan
    inner join neighbors on plan.block_key = neighbors.block_key
    where plan.kept_coefficients is null and {{ is_used }}
)

select
    pairs.fit_key,
    array[
        {% for row in keys %}
            array[
                {% for column in keys %}
                    {% set low, high = [row, column] | sort %}
                    coalesce(
                        nullif(sum(blocks.q{{ low }} * blocks.q{{ high }}{{ weight }}), 0),
                        {{ (row == column) | int }}
                    ),
                {% endfor %}
                sum(blocks.q{{ row }} * blocks.p{{ weight }})
            ]{{ ',' if not loop.last }}
        {% endfor %}
    ] as cells
from pairs
inner join blocks on pairs.block_key = blocks.block_key
group by pairs.fit_key
