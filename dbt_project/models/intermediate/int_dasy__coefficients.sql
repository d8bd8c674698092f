-- Equation 7, for all blocks together and for each block's neighbours. `dasy run` has solved it
-- in Python by now. Rebuilding an input forgets that step, so its solutions are never stale.
with class_counts as not materialized (
    select * from {{ ref('int_dasy__class_counts') }}
),

neighbors as (
    select * from {{ ref('int_dasy__neighbors') }}
),

floors as (
    select array_agg(least_coefficient order by class_key) as coefficients
    from {{ ref('int_dasy__classes') }}
),

solver as (
    select exists(
        select 1 from {{ source('dasy_store', 'steps') }} where step = 'python_solver'
    ) as is_python
),

fits as (
    select
        0 as fit_key,
        array_agg(parcels || population order by block_key) as blocks
    from class_counts
    union all
    select
        neighbors.block_key as fit_key,
        nearby.blocks
    from neighbors
    cross join lateral (
        select array_agg(class_counts.parcels || class_counts.population) as blocks
        from class_counts
        where class_counts.block_key = any(neighbors.neighbor_keys)
    ) as nearby
)

select
    fit_key,
    coefficients,
    'python' as solver
from {{ source('dasy_store', 'solutions') }}
where (select solver.is_python from solver)
union all
select
    fit_key,
    {{ dasy.dasy_store() }}.fit(blocks, (select floors.coefficients from floors)) as coefficients,
    'sql' as solver
from fits
where not (select solver.is_python from solver)
