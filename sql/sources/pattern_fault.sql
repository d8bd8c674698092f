-- Why PostgreSQL cannot read a regular expression, or null if it can.
create or replace function dasy_store.pattern_fault(pattern text)
returns text
language plpgsql
immutable
strict
as $$
begin
    perform '' ~* pattern;
    return null;
exception when invalid_regular_expression then
    return sqlerrm;
end;
$$;
