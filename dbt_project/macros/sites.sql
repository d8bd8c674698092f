{# As `pieces`, a row for each parcel and block that it has a site in. Without sites, that is each parcel. #}
{% macro dasy_pieces() -%}
    {%- set parcels = ref('int_dasy__parcels') -%}
    {%- if dasy.dasy_uses('sites') -%}
        {{ ref('int_dasy__pieces') }}
    {%- else -%}
        (
            select
                *,
                1::double precision as part,
                null::double precision as site_weight,
                null::double precision as building_size,
                false as is_spanning,
                true as is_main,
                'parcel' as located_by
            from {{ parcels }}
        )
    {%- endif %} as pieces
{%- endmacro %}


{# The area of a geometry in longitude and latitude, to within 1%. #}
{% macro dasy_square_metres(degrees) -%}
    st_area({{ degrees }}) * 111195::double precision ^ 2 * cosd(st_ymin({{ degrees }}))
{%- endmacro %}


{# About 200 m, in the blocks' CRS. #}
{% macro dasy_tile_side() -%}
    {{ dasy.dasy_value(ref('stg_dasy__block_shapes'), 'coalesce(200 / sqrt(max(scale)), 0.002)') }}
    ::double precision
{%- endmacro %}


{# Each of `rows`, once for each `tile` that its `geom`, in the blocks' CRS, reaches. A hash join on
   tiles takes half the time of a spatial index. Two rows that share several tiles should meet in
   the one where either `is_west` and either `is_south`. What is 100 km across is left out. #}
{% macro dasy_on_tiles(rows, geom) -%}
    {%- set side = dasy.dasy_tile_side() -%}
    select
        bounded.*,
        (west + step % width::integer) * 100000 + south + (step - 1) / width::integer as tile,
        step % width::integer = 0 as is_west,
        step <= width as is_south
    from (
        select
            *,
            floor((box[1])[0] / {{ side }})::bigint as west,
            floor((box[1])[1] / {{ side }})::bigint as south,
            floor((box[0])[0] / {{ side }}) - floor((box[1])[0] / {{ side }}) + 1 as width,
            floor((box[0])[1] / {{ side }}) - floor((box[1])[1] / {{ side }}) + 1 as height
        from (select *, {{ geom }}::box as box from {{ rows }} {{ dasy.dasy_fence() }}) as boxed
        {{ dasy.dasy_fence() }}
    ) as bounded
    cross join {{ dasy.dasy_count_to('(width * height)::integer') }} as step
    where greatest(width, height) <= 500
{%- endmacro %}


{# A site's centre, which is in the blocks' CRS, as it is published. #}
{% macro dasy_in_degrees(centre) -%}
    st_transform(st_setsrid({{ centre }}::geometry, {{ dasy.dasy_block_srid() }}), 4326)
{%- endmacro %}


{# Whether a polygon holds every corner of another. It is quick, and takes invalid polygons. #}
{% macro dasy_holds_corners(polygon, other) -%}
    st_covers({{ polygon }}, st_points({{ other }}))
{%- endmacro %}


{# The most people that a block has by chance, if its parcels predict `expected`. A few large ones,
   whose predictions have a large sum of `squares`, are less sure than many small ones. #}
{% macro dasy_explained(expected, squares) -%}
    (1.2 * {{ expected }} + sqrt(greatest({{ expected }}, {{ squares }} / 2)))
{%- endmacro %}


{# What of `people` is too many. None are up to `most`; well past it, all are but the `usual`. #}
{% macro dasy_surplus(people, usual, most) -%}
    greatest(0, least({{ people }} - {{ usual }}, 2 * ({{ people }} - {{ most }})))
{%- endmacro %}


{# Rounding the running total over the window `in_block` is fair to small parcels, and keeps the
   block's sum. #}
{% macro dasy_whole(people) -%}
    (
        floor(sum({{ people }}) over in_block + 0.5000001)
        - floor(sum({{ people }}) over in_block - {{ people }} + 0.5000001)
    )::integer
{%- endmacro %}
