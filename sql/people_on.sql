create or replace function dasy.people_on(
    parcel_keys bigint[],
    parcel_parts double precision[] default null,
    block_ids text[] default null,
    block_parts double precision[] default null,
    out population double precision,
    out population_low double precision,
    out population_high double precision,
    out parcels double precision,
    out improvement_value double precision,
    out population_by_area double precision,
    out unknown_parcels bigint,
    out counts jsonb
)
language sql
stable
parallel safe
set search_path from current
set jit = off
as $$
    with chosen as (
        select key, least(sum(coalesce(part, 1)), 1) as part
        from unnest(parcel_keys, parcel_parts) as listed (key, part)
        group by key
    ),

    by_block as (
        select
            block_id,
            sum(part) filter (where allocation <> 'not_a_parcel') as parcels,
            count(*) filter (where parcels.population is null) as unknown_parcels,
            sum(part * parcels.improvement_value) as improvement_value,
            sum(part * parcels.population) as people,
            least(coalesce(sum(part * share), 0), 1) as share,
            sum((part * share) ^ 2) as squares
        from chosen
        -- OFFSET 0 keeps this a lookup by key. As a plain join it can read the whole state.
        cross join lateral (
            select allocation, block_id, improvement_value, population, share
            from dasy.parcel_population
            where parcel_key = chosen.key
            offset 0
        ) as parcels
        group by block_id
    ),

    calibration as (
        select
            (model #>> '{interval,linear}')::double precision as linear,
            (model #>> '{interval,square}')::double precision as square
        from dasy.runs
        where is_current
    ),

    -- The variance in docs/methods.md. Blocks are independent, so theirs add up.
    on_parcels as (
        select
            coalesce(sum(people), 0) as people,
            coalesce(sum(blocks.population) filter (where share > 0), 0) as most,
            coalesce(sum(by_block.parcels), 0) as parcels,
            coalesce(sum(by_block.improvement_value), 0) as improvement_value,
            coalesce(sum(by_block.unknown_parcels), 0) as unknown_parcels,
            coalesce(sum(people * (1 - share)), 0) as linear,
            coalesce(sum(blocks.population ^ 2 * (
                (1 - share) ^ 2 * squares + share ^ 2 * greatest(concentration - squares, 0)
            )), 0) as square
        from by_block
        left join dasy.block_population as blocks using (block_id)
    ),

    spread as (
        select
            block_id,
            least(sum(part), 1) as part,
            coalesce(max(unallocated_population + unlocated_population), 0) as people,
            max(unlocated_share) as unlocated_share
        from unnest(block_ids, block_parts) as listed (block_id, part)
        inner join dasy.block_population as blocks using (block_id)
        group by block_id
    ),

    -- Nothing says where in a block these people are. They may all be on one side of the line.
    by_area as (
        select
            coalesce(sum(part * people), 0) as people,
            coalesce(sum(people), 0) as most,
            1.645 ^ 2 * coalesce(sum(people ^ 2 * part * (1 - part)), 0) as margin_squared
        from spread
    ),

    parts as (
        select
            block_id,
            coalesce(share, 0) + coalesce(unlocated_share * part, 0) as of_all,
            coalesce(part, 0) as of_unallocated
        from by_block
        full join spread using (block_id)
    ),

    counted as (
        select count_name, sum(value * of_all + unallocated_value * of_unallocated) as value
        from parts
        inner join dasy.block_counts using (block_id)
        group by count_name
        union all
        select count_name || ' (modelled)', sum(value * of_all + unallocated_value * of_unallocated)
        from parts
        inner join dasy.modelled_block_counts using (block_id)
        group by count_name
    ),

    totals as (
        select
            on_parcels.people + by_area.people as people,
            on_parcels.most + by_area.most as most,
            sqrt(
                calibration.linear * on_parcels.linear
                + calibration.square * on_parcels.square
                + margin_squared
            ) as margin
        from on_parcels, by_area, calibration
    )

    select
        totals.people,
        float8larger(totals.people - margin, 0),
        float8smaller(totals.people + margin, greatest(totals.most, totals.people)),
        on_parcels.parcels,
        on_parcels.improvement_value,
        by_area.people,
        on_parcels.unknown_parcels::bigint,
        (select coalesce(jsonb_object_agg(count_name, value), '{}') from counted)
    from totals, on_parcels, by_area;
$$;

comment on function dasy.people_on(bigint[], double precision[], text[], double precision[]) is
'Sums over any parcels, or parts of them, with a 90% interval. Parts of blocks add the people who '
'are on no mapped parcel.';
