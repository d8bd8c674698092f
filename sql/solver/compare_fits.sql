-- For a block's parcels by class and two sets of coefficients: the share of its people that going
-- from one to the other would move, and the people that each predicts.
create or replace function dasy_store.compare_fits(
    parcels double precision[], kept double precision[], fresh double precision[]
)
returns double precision[]
language plpgsql
immutable
parallel safe
as $$
declare
    by_kept double precision := 0;
    by_fresh double precision := 0;
    moved double precision := 0;
begin
    for j in 1..cardinality(parcels) loop
        by_kept := by_kept + parcels[j] * kept[j];
        by_fresh := by_fresh + parcels[j] * fresh[j];
    end loop;
    if by_kept = 0 or by_fresh = 0 then
        return array[(by_kept <> by_fresh)::integer, by_kept, by_fresh];
    end if;
    for j in 1..cardinality(parcels) loop
        moved := moved + parcels[j] * abs(kept[j] / by_kept - fresh[j] / by_fresh);
    end loop;
    return array[moved / 2, by_kept, by_fresh];
end;
$$;
