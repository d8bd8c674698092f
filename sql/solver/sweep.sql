-- Free variable j of a least-squares table, or bind it again (Goodnight 1979).
create or replace function dasy_store.sweep(cells double precision[], j integer)
returns double precision[]
language plpgsql
immutable
parallel safe
as $$
declare
    k constant integer := array_length(cells, 1);
    pivot constant double precision := cells[j][j];
    factor double precision;
begin
    cells[j][j] := 1;
    for c in 1..k + 1 loop
        cells[j][c] := cells[j][c] / pivot;
    end loop;
    for r in 1..k loop
        factor := cells[r][j];
        continue when r = j or factor = 0;
        cells[r][j] := 0;
        for c in 1..k + 1 loop
            cells[r][c] := cells[r][c] - factor * cells[j][c];
        end loop;
    end loop;
    return cells;
end;
$$;
