{{ dasy.dasy_feature('sql_fits') }}
-- Equation 7 for all blocks together, and for each region or ecosystem.
-- depends_on: {{ ref('int_dasy__placement_checks') }}

with blocks as (
    select * from {{ ref('int_dasy__class_counts') }}
    where is_fitted
),

members as (
    select
        array[0] as block_numbers,
        array_agg(parcels || population order by block_number) as cells
    from blocks
    having count(*) > 0
    {% if dasy.dasy_uses('strata') %}
        union all
        select
            array_agg(blocks.block_number) as block_numbers,
            array_agg(blocks.parcels || blocks.population order by blocks.block_number) as cells
        from blocks
        inner join {{ ref('int_dasy__strata') }} as strata
            on blocks.block_number = strata.block_number
        group by strata.stratum
    {% endif %}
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
