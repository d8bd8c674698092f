-- Delete the shapes that no kept parcel has. That takes seconds, so it waits until there are many.
create or replace function dasy_store.sweep_shapes()
returns void
language plpgsql
as $$
begin
    if (select count(*) from dasy_store.shapes) > 1.05 * (select count(*) from dasy_store.parcels)
    then
        delete from dasy_store.shapes
        where not exists (select from dasy_store.parcels where parcels.shape_key = shapes.shape_key);
    end if;
end;
$$;
