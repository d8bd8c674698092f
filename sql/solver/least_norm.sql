-- The shortest non-negative point that differs from x only along the rows of `directions`.
-- This is a least-distance problem, whose dual is again a non-negative least-squares problem.
create or replace function dasy_store.least_norm(
    x double precision[], directions double precision[]
)
returns double precision[]
language plpgsql
immutable
parallel safe
as $$
declare
    k constant integer := cardinality(x);
    norm constant double precision := sqrt(dasy_store.dot(x, x));
    projector double precision[] := array_fill(0::double precision, array[k, k]);
    cells double precision[] := array_fill(0::double precision, array[k, k + 1]);
    direction double precision[];
    shortest double precision[];
    dual double precision[];
    length double precision;
begin
    foreach direction slice 1 in array directions loop
        -- Gram-Schmidt loses digits in one pass, and none in two.
        direction := dasy_store.reject(dasy_store.reject(direction, projector), projector);
        length := dasy_store.dot(direction, direction);
        for r in 1..k loop
            for c in 1..k loop
                projector[r][c] := projector[r][c] + direction[r] * direction[c] / length;
            end loop;
        end loop;
    end loop;

    shortest := dasy_store.reject(x, projector);
    for r in 1..k loop
        for c in 1..k loop
            cells[r][c] := projector[r][c] + shortest[r] * shortest[c] / norm ^ 2;
        end loop;
        cells[r][k + 1] := -shortest[r] / norm;
    end loop;
    dual := (dasy_store.active_set(cells, 1e-9)).x;

    length := norm / (1 + dasy_store.dot(shortest, dual) / norm);
    direction := dasy_store.reject(dual, projector);
    for j in 1..k loop
        x[j] := shortest[j] + (dual[j] - direction[j]) * length;
        if x[j] < 1e-9 * norm then
            x[j] := 0;
        end if;
    end loop;
    return x;
end;
$$;
