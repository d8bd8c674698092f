create or replace function dasy.land_in_block(parcel bigint, block text)
returns geometry
language plpgsql
stable
strict
parallel safe
set search_path from current
as $$
begin
    return (
        select coalesce((
            select st_intersection(st_makevalid(outline), geom) from dasy.block_population
            where block_id = block and is_spanning
        ), outline)
        from dasy.parcel_population
        where parcel_key = parcel
    );
end;
$$;

comment on function dasy.land_in_block(bigint, text) is
'The land that a parcel''s homes in one block may be on: its outline, or its piece of the block.';
