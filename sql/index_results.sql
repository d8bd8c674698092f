-- Create the results' indexes where they are missing. Building them after the first result is
-- several times faster than filling them row by row, and does not block readers.
create or replace function dasy_store.index_results()
returns void
language plpgsql
set search_path from current
as $$
declare
    wanted record;
begin
    for wanted in
        select * from (
            values
                ('shapes_key', 'unique', 'shapes (shape_key)'),
                ('shapes_geom', '', 'shapes using gist (geom)'),
                ('shapes_outline', '', 'shapes using gist (outline) where outline is not null'),
                ('parcels_key', 'unique', 'parcels (parcel_key) where valid_to is null'),
                ('parcels_shape', '', 'parcels (shape_key)'),
                ('parcels_id', '', 'parcels (parcel_id) where valid_to is null'),
                ('parcels_block', '', 'parcels (block_id) where valid_to is null'),
                ('blocks_key', 'unique', 'blocks (block_key) where valid_to is null'),
                ('blocks_id', 'unique', 'blocks (block_id) where valid_to is null'),
                ('blocks_geom', '', 'blocks using gist (geom) where valid_to is null')
        ) as indexes (name, uniqueness, definition)
        where to_regclass('dasy_store.' || name) is null
    loop
        execute format(
            'create %s index %I on dasy_store.%s', wanted.uniqueness, wanted.name, wanted.definition
        );
        if wanted.name = 'shapes_outline' then
            analyze dasy_store.shapes;
        end if;
    end loop;
end;
$$;
