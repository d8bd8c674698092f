-- The number in a text such as 125000 or $125,000.00, or null where there is none.
create or replace function dasy_store.to_number(written text)
returns double precision
language sql
immutable
parallel safe
as $$
    select case
        when written ~ (
            '^\s*[-+]?\$?\s*(([1-9][0-9]{0,2}(,[0-9]{3})+|[0-9]{1,30})(\.[0-9]*)?|\.[0-9]+)'
            '([eE][-+]?[0-9]{1,2})?\s*$'
        ) then translate(written, '$, ', '')::double precision
    end;
$$;
