-- What is left of a vector once its projection is taken away.
create or replace function dasy_store.reject(
    vector double precision[], projector double precision[]
)
returns double precision[]
language plpgsql
immutable
parallel safe
as $$
declare
    remainder double precision[] := vector;
begin
    for r in 1..cardinality(vector) loop
        for c in 1..cardinality(vector) loop
            -- PostgreSQL raises on underflow, which products of rounding errors would reach.
            continue when abs(projector[r][c]) < 1e-30 or abs(vector[c]) < 1e-30;
            remainder[r] := remainder[r] - projector[r][c] * vector[c];
        end loop;
    end loop;
    return remainder;
end;
$$;
