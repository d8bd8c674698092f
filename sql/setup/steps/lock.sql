-- Only an upgrade, or mending a view, has to keep readers waiting.
do $$
declare
    is_current boolean;
begin
    if to_regclass('dasy_store.installation') is not null then
        select digest = current_setting('dasy_db.digest') and to_jsonb(installed) ->> 'views' = dasy_store.view_digest()
        into is_current
        from dasy_store.installation as installed;
    end if;
    perform set_config('dasy_db.is_current', (is_current is true)::text, true);
    if is_current is not true then
        perform dasy_store.lock_all();
    end if;
end;
$$;
