-- The sum of two vectors.
create or replace function dasy_store.plus(a double precision[], b double precision[])
returns double precision[]
language plpgsql
immutable
parallel safe
as $$
begin
    for j in 1..cardinality(a) loop
        a[j] := a[j] + b[j];
    end loop;
    return a;
end;
$$;
