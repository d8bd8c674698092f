create or replace function dasy.blocks_in(zone geometry, by_area boolean default false)
returns table (block_id text, share double precision, population double precision)
language sql
stable
strict
parallel safe
set search_path from current
as $$
    select found.*
    from
        dasy.held_by((dasy.zone_pieces(zone)).pieces, by_area, by_parcel => false) as held,
        dasy.held_shares(held.sites, held.blocks) as found;
$$;

comment on function dasy.blocks_in(geometry, boolean) is
'A crosswalk: the share of each block''s people who are inside a polygon in any CRS, and their '
'number. Times that share, any count of the blocks becomes one of the zone.';
