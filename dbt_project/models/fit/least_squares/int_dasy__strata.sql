{{ dasy.dasy_feature('strata') }}
{{ config(tags='dasy_study') }}
{% set regions = dasy.dasy_setting('regions') %}
{% set counted, shapes = ref('int_dasy__class_counts'), ref('stg_dasy__block_shapes') %}
{% set areas = ref('stg_dasy__areas') if dasy.dasy_uses('areas') %}

{% if dasy.dasy_chosen('method') == 'ecosystem' and dasy.dasy_solver() == 'sql' %}
    -- Blocks with like mixtures of classes. Rounded to tenths, mixtures are few enough to cluster.
    with mixtures as (
        select
            array(select round(10 * count / parcel_count) / 10 from unnest(parcels) as count)
                as mixture,
            array_agg(block_number) as blocks
        from {{ counted }}
        where is_fitted and parcel_count > 0
        group by mixture
    ),

    clustered as materialized (
        select
            {{ dasy.dasy_store() }}.cluster_mixtures(
                array_agg(mixture order by mixture),
                array_agg(cardinality(blocks)::double precision order by mixture),
                {{ dasy.dasy_setting('ecosystems') | int }}
            ) as labels
        from mixtures
    )

    select
        unnest(mixtures.blocks) as block_number,
        clustered.labels[row_number() over (order by mixtures.mixture)] as stratum
    from mixtures
    cross join clustered
{% elif regions is number %}
    select
        block_number,
        dense_rank() over (order by left(block_id, {{ regions | int }}))::integer as stratum
    from {{ shapes }}
{% else %}
    -- Each region is prepared once, and meets a point inside every block.
    with points as materialized (
        select
            block_number,
            st_pointonsurface(geom) as point
        from {{ shapes }}
    )

    select
        held.block_number,
        min(areas.region) as stratum
    from {{ areas }} as areas
    cross join
        lateral (
            select points.block_number from points
            where areas.geom && points.point and st_intersects(areas.geom, points.point)
            {{ dasy.dasy_fence() }}
        ) as held
    where areas.region is not null
    group by held.block_number
{% endif %}
