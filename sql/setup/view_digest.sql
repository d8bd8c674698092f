-- A fingerprint of the views as they stand, which tells when one has been dropped or edited.
create or replace function dasy_store.view_digest()
returns text
language sql
stable
set search_path = pg_catalog
as $$
    select md5(string_agg(pg_get_viewdef(to_regclass(name)), '' order by name))
    from unnest(string_to_array(current_setting('dasy_db.views'), ' ')) as name;
$$;
