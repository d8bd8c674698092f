-- Equation 7 for all blocks together, and for each region or ecosystem.
-- depends_on: {{ ref('int_dasy__placement_checks') }}

with blocks as (
    select * from {{ ref('int_dasy__class_counts') }}
    where is_fitted and {{ dasy.dasy_is_least_squares() }}
),

strata as (
    select * from {{ ref('int_dasy__strata') }}
    where {{ dasy.dasy_chosen('method') in ['regions', 'ecosystem'] }}
),

members as (
    select
        array[0] as block_numbers,
        array_agg(parcels || population order by block_number) as cells
    from blocks
    having count(*) > 0
    union all
    select
        array_agg(blocks.block_number) as block_numbers,
        array_agg(blocks.parcels || blocks.population order by blocks.block_number) as cells
    from blocks
    inner join strata on blocks.block_number = strata.block_number
    group by strata.stratum
),

fits as materialized (
    select
        block_numbers,
        {{ dasy.dasy_store() }}.fit(cells, null, {{ dasy.dasy_least_coefficients() }})
            as coefficients
    from members
)

select
    unnest(block_numbers) as block_number,
    coefficients
from fits
