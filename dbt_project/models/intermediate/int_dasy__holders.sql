{{ config(materialized='dasy_view') }}
-- depends_on: {{ ref('stg_dasy__crs') }}
-- Keys ascend with ids, so a point on a shared edge goes to the lowest id. The sort that finds it
-- also leaves neighbouring parcels together, which makes every later join several times faster.
{% set side = dasy.dasy_value(ref('int_dasy__block_cells'), 'side') ~ '::double precision' %}
{% set srid = dasy.dasy_value(ref('stg_dasy__crs'), 'block_srid') ~ '::integer' %}

with parcel_rows as (
    select * from {{ ref('stg_dasy__parcel_rows') }}
    where row_digest is not null
),

repeated as not materialized (
    select * from {{ ref('int_dasy__repeated_parcels') }}
),

cells as (
    select * from {{ ref('int_dasy__block_cells') }}
),

blocks as (
    select * from {{ ref('stg_dasy__blocks') }}
),

parcels as (
    select
        id_key as parcel_key,
        1 as copies,
        false as is_ambiguous,
        {{ dasy.dasy_parcel_columns() }}
    from parcel_rows
    where not exists (select 1 from repeated where repeated.id_key = parcel_rows.id_key)
    union all
    select * from repeated
),

transformed as (
    select
        *,
        st_transform(point, {{ srid }}) as spot
    from parcels
    {{ dasy.dasy_fence() }}
),

gridded as (
    select
        *,
        spot::point as place
    from transformed
    {{ dasy.dasy_fence() }}
),

candidates as (
    select
        gridded.*,
        floor(gridded.place[0] / {{ side }}) * 1e7 + floor(gridded.place[1] / {{ side }}) as cell,
        blocks.block_key as holder
    from gridded
    left join cells
        on
            floor(gridded.place[0] / {{ side }}) = cells.cell_x
            and floor(gridded.place[1] / {{ side }}) = cells.cell_y
            and gridded.place <@ cells.bounds
    left join blocks
        on cells.block_key = blocks.block_key and st_intersects(blocks.geom, gridded.spot)
),

ranked as (
    select
        *,
        lag(parcel_key) over in_order as earlier_key,
        case when lead(parcel_key) over in_order = parcel_key then lead(holder) over in_order end
            as other_holder
    from candidates
    window in_order as (order by cell, parcel_key, holder)
)

select * from ranked
where earlier_key is distinct from parcel_key
