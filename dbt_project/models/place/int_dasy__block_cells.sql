-- A hash join on grid cells finds a point's candidate blocks at half the cost of a spatial index.
with blocks as (
    select
        block_number,
        box(point(st_xmin(geom), st_ymin(geom)), point(st_xmax(geom), st_ymax(geom))) as bounds
    from {{ ref('stg_dasy__block_shapes') }}
    where geom is not null
),

-- Sized so that there are a few cells to a block, however unequal the blocks are.
grid as (
    select sqrt(avg(greatest(width(bounds), height(bounds)) ^ 2)) / 2 as side from blocks
)

select
    blocks.block_number,
    blocks.bounds,
    grid.side,
    {{ dasy.dasy_cell('x', 'y') }} as cell
from blocks
cross join grid
cross join
    generate_series(
        floor((blocks.bounds[1])[0] / grid.side)::bigint,
        floor((blocks.bounds[0])[0] / grid.side)::bigint
    ) as x
cross join generate_series(
    floor((blocks.bounds[1])[1] / grid.side)::bigint,
    floor((blocks.bounds[0])[1] / grid.side)::bigint
) as y
