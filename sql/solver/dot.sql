-- The inner product of two vectors.
create or replace function dasy_store.dot(a double precision[], b double precision[])
returns double precision
language plpgsql
immutable
parallel safe
as $$
declare
    total double precision := 0;
begin
    for j in 1..cardinality(a) loop
        total := total + a[j] * b[j];
    end loop;
    return total;
end;
$$;
