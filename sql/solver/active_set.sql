-- One optimum of a non-negative least-squares problem (Lawson and Hanson 1974, chapter 23).
-- `cells` is [A'A | A'p], and comes back swept on the free variables: its last column then holds
-- their values, and the slopes of the others.
create or replace function dasy_store.active_set(
    inout cells double precision[],
    least_slope double precision,
    out x double precision[],
    out free boolean[]
)
language plpgsql
immutable
parallel safe
as $$
declare
    k constant integer := array_length(cells, 1);
    changed integer;
    step double precision;
    steepest double precision;
begin
    x := array_fill(0::double precision, array[k]);
    free := array_fill(false, array[k]);
    for attempt in 1..30 * (k + 1) loop
        -- Move toward the best point for the free variables, until the first of them reaches 0.
        changed := null;
        step := 1;
        for j in 1..k loop
            if free[j] and cells[j][k + 1] < 0 and x[j] / (x[j] - cells[j][k + 1]) <= step then
                changed := j;
                step := x[j] / (x[j] - cells[j][k + 1]);
            end if;
        end loop;
        for j in 1..k loop
            if free[j] then
                x[j] := greatest(x[j] + step * (cells[j][k + 1] - x[j]), 0);
            end if;
        end loop;

        if changed is null then
            steepest := least_slope;
            for j in 1..k loop
                if not free[j] and cells[j][k + 1] > steepest and cells[j][j] > 1e-11 then
                    changed := j;
                    steepest := cells[j][k + 1];
                end if;
            end loop;
            if changed is null then
                return;
            end if;
        end if;

        cells := dasy_store.sweep(cells, changed);
        free[changed] := not free[changed];
        x[changed] := 0;
    end loop;
    perform dasy_store.refuse('check', 'A fit did not converge. Use a scheme with fewer classes.');
end;
$$;
