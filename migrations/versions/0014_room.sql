-- No result changes, and no row moves. A parcel or site gets this room when it next changes.
alter table dasy_store.parcels set (fillfactor = 50);
alter table dasy_store.sites set (fillfactor = 50);
