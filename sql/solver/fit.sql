-- Equation 7 of Dennis and Veregin (2023): minimise sum_i (p_i - sum_k b_k q_ik)^2, b >= floors.
-- Each row of `blocks` holds a block's parcels by class, q_i, and then its population, p_i.
-- With `distances`, in ascending order, the squares are weighted by a bisquare kernel.
create or replace function dasy_store.fit(
    blocks double precision[], distances double precision[], floors double precision[]
)
returns double precision[]
language plpgsql
immutable
parallel safe
as $$
declare
    classes constant integer := cardinality(floors);
    reach constant double precision := greatest(1.05 * distances[cardinality(distances)], 1e-9);
    place integer := 0;
    weight double precision := 1;
    factor double precision;
    sums double precision[] := array_fill(0::double precision, array[classes, classes + 1]);
    block double precision[];
    present integer[] := '{}';
    cells double precision[];
    excess double precision[];
    k integer;
begin
    foreach block slice 1 in array blocks loop
        if distances is not null then
            place := place + 1;
            weight := (1 - (distances[place] / reach) ^ 2) ^ 2;
        end if;
        for r in 1..classes loop
            continue when block[r] = 0;
            factor := weight * block[r];
            for c in r..classes + 1 loop
                sums[r][c] := sums[r][c] + factor * block[c];
            end loop;
        end loop;
    end loop;

    for r in 1..classes loop
        if sums[r][r] > 0 then
            present := present || r;
        end if;
    end loop;
    k := cardinality(present);
    if k = 0 then
        return floors;
    end if;

    cells := array_fill(0::double precision, array[k, k + 1]);
    for r in 1..k loop
        cells[r][k + 1] := sums[present[r]][classes + 1];
        for c in 1..k loop
            cells[r][c] := sums[present[least(r, c)]][present[greatest(r, c)]];
            cells[r][k + 1] := cells[r][k + 1] - cells[r][c] * floors[present[c]];
        end loop;
    end loop;

    excess := dasy_store.nnls(cells);
    for r in 1..k loop
        floors[present[r]] := floors[present[r]] + excess[r];
    end loop;
    return floors;
end;
$$;
