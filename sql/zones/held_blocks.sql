create or replace function dasy.held_blocks(sites dasy.held_sites[], blocks dasy.held_block[])
returns table (
    block_id text,
    on_parcels double precision,
    by_area double precision,
    share double precision,
    squares double precision,
    is_reached boolean,
    part double precision,
    area_part double precision,
    population double precision,
    unallocated_population double precision,
    concentration double precision,
    excess_population double precision,
    spread double precision,
    counts jsonb,
    whole_share double precision,
    added double precision,
    added_to_block double precision,
    added_by_area double precision
)
language plpgsql
stable
parallel safe
set search_path from current
set jit = off
set work_mem = '64MB'
set plan_cache_mode = force_generic_plan
as $$
#variable_conflict use_column
begin
    return query
    with by_block as (
        select
            block_id,
            coalesce(sum(inside) filter (where is_on_parcels), 0) as on_parcels,
            coalesce(sum(inside) filter (where not is_on_parcels), 0) as off_parcels,
            least(coalesce(sum(share) filter (where is_on_parcels), 0), 1) as share,
            coalesce(sum(squares) filter (where is_on_parcels), 0) as squares,
            bool_or(inside > 0 or land > 0) as is_reached,
            float8smaller(sum(part), 1) as part,
            least(coalesce(sum(area_part), 0), 1) as area_part,
            coalesce(sum(added), 0) as added
        from (
            select block_id, is_on_parcels, inside, share, squares, land, added, null as part, null as area_part
            from unnest(sites)
            union all
            select block_id, null, null, null, null, null, null, part, coalesce(area_part, part)
            from unnest(blocks)
        ) as held
        group by block_id
    )

    select
        block_id, on_parcels, off_parcels + area_part * spread, share, squares, is_reached, part, area_part,
        population, unallocated_population, concentration, excess_population, spread, counts,
        share + coalesce(unlocated_share * part, 0) + unallocated_share * case
            when spread = 0 and unallocated_population > 0 then off_parcels / unallocated_population
            else area_part
        end,
        added, added_population, area_part * added_spread
    from by_block
    -- OFFSET 0 keeps this a lookup by id. As a plain join it can read the whole state.
    inner join lateral (
        select
            population, unallocated_population, concentration, excess_population, unlocated_share,
            unallocated_share, coalesce(spread_population, 0) as spread, nullif(counts, '{}') as counts,
            added_population, added_spread
        from dasy.block_population as census
        where census.block_id = by_block.block_id
        offset 0
    ) as census on true;
end;
$$;

comment on function dasy.held_blocks is
'What held_by found, summed by block, beside the block''s own figures. whole_share is the part of '
'all its people of census day, and so of each of its counts.';
