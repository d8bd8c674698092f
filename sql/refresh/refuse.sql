-- Stop with a message for the user. `kind` selects the exit code (dasy_db/errors.py).
create or replace function dasy_store.refuse(kind text, message text)
returns void
language plpgsql
parallel safe
as $$
begin
    raise exception 'dasy %: %', kind, message;
end;
$$;
