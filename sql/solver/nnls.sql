-- Minimise |Ax - p| with x >= 0, given [A'A | A'p] for an A with no column of zeros. Of many
-- optima, return the one of least norm. dasy_db/numerics/nnls.py explains the tolerances.
create or replace function dasy_store.nnls(cells double precision[])
returns double precision[]
language plpgsql
immutable
parallel safe
as $$
declare
    k constant integer := array_length(cells, 1);
    lengths double precision[];
    size double precision := 0;
    solved record;
    x double precision[];
    free boolean[];
    tied integer[] := '{}';
    direction double precision[];
    directions double precision[];
    j integer;
begin
    for r in 1..k loop
        lengths[r] := sqrt(cells[r][r]);
        size := greatest(size, abs(cells[r][k + 1]) / lengths[r]);
    end loop;
    if size = 0 then
        return array_fill(0::double precision, array[k]);
    end if;
    for r in 1..k loop
        for c in 1..k loop
            cells[r][c] := cells[r][c] / (lengths[r] * lengths[c]);
        end loop;
        cells[r][k + 1] := cells[r][k + 1] / lengths[r] / size;
    end loop;

    solved := dasy_store.active_set(cells, 1e-11);
    cells := solved.cells;
    free := solved.free;
    for r in 1..k loop
        x[r] := case when solved.x[r] < 1e-9 then 0 else solved.x[r] / lengths[r] * size end;
    end loop;

    -- Every optimum has the same slopes, so only variables with none can trade against each other.
    for r in 1..k loop
        continue when free[r] or solved.cells[r][k + 1] <= -1e-9;
        if cells[r][r] > 1e-11 then
            cells := dasy_store.sweep(cells, r);
            free[r] := true;
        else
            tied := tied || r;
        end if;
    end loop;
    if tied = '{}' or 0 = all(x) then
        return x;
    end if;

    foreach j in array tied loop
        for r in 1..k loop
            direction[r] := case
                when r = j then 1
                when free[r] and abs(cells[r][j]) > 1e-13 then -cells[r][j]
                else 0
            end / lengths[r];
        end loop;
        directions := directions || array[direction];
    end loop;
    return dasy_store.least_norm(x, directions);
end;
$$;
