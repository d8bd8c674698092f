-- A census id without the wrappings that publishers and spreadsheets put on it.
create or replace function dasy_source.block_id(written text)
returns text
language sql
immutable
parallel safe
as $$
    select case
        when written is null or written ~ '^[0-9]{15}$' then written
        when written ~ '^\s*[1-9][0-9]{13}(\.0+)?\s*$' then '0' || substring(written, '[0-9]+')
        when written ~ '^\s*[0-9]+\.0+\s*$' then substring(written, '[0-9]+')
        when written ~ '^\s*[0-9]{3}(\w{2}|\w{4})US[0-9]+\s*$' then substring(written, 'US([0-9]+)')
        -- NHGIS puts a 0 after the state and after the county.
        when written ~ '^G[0-9]{2}0([0-9]{3}0([0-9]{6,7}|[0-9]{10})?)?$'
            then substr(written, 2, 2) || substr(written, 5, 3) || substr(written, 9)
        else nullif(btrim(written), '')
    end;
$$;
