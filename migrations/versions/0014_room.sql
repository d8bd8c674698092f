-- No result changes, and no row moves. A parcel or site gets this room when it next changes.
alter table dasy_store.parcels set (fillfactor = 50);
alter table dasy_store.sites set (fillfactor = 50);

-- Old versions gather at the end of a table. To cut that off once they are forgotten, a vacuum
-- would lock readers out, and the next run needs the room again.
alter table dasy_store.parcels set (vacuum_truncate = false);
alter table dasy_store.sites set (vacuum_truncate = false);
alter table dasy_store.blocks set (vacuum_truncate = false);
alter table dasy_store.findings set (vacuum_truncate = false);
alter table dasy_store.finding_rows set (vacuum_truncate = false);
alter table dasy_store.area_measures set (vacuum_truncate = false);
