-- Group the rows of `mixtures` by k-means, each row counting `sizes` times. The first centre is
-- the commonest row and each next one the row that adds most error, so there is no chance in it.
create or replace function dasy_store.cluster_mixtures(
    mixtures double precision[], sizes double precision[], clusters integer
)
returns integer[]
language plpgsql
immutable
strict
parallel safe
as $$
declare
    n constant integer := array_length(mixtures, 1);
    k constant integer := array_length(mixtures, 2);
    labels integer[] := array_fill(1, array[n]);
    gaps double precision[] := array_fill(4::double precision, array[n]);
    centres double precision[];
    earlier integer[];
    members double precision[];
    gap double precision;
    seed integer;
begin
    for pass in 1..clusters + 100 loop
        earlier := labels;
        if pass <= clusters then
            select i into seed from generate_series(1, n) as i order by sizes[i] * gaps[i] desc, i;
            centres := centres || mixtures[seed:seed];
        else
            centres := array_fill(0::double precision, array[clusters, k]);
            members := array_fill(0::double precision, array[clusters]);
            for i in 1..n loop
                members[labels[i]] := members[labels[i]] + sizes[i];
            end loop;
            for i in 1..n loop
                for j in 1..k loop
                    centres[labels[i]][j] :=
                        centres[labels[i]][j] + mixtures[i][j] * sizes[i] / members[labels[i]];
                end loop;
            end loop;
        end if;

        for i in 1..n loop
            gaps[i] := 'infinity';
            for c in 1..least(pass, clusters) loop
                continue when members[c] = 0;
                gap := 0;
                for j in 1..k loop
                    gap := gap + (mixtures[i][j] - centres[c][j]) ^ 2;
                end loop;
                if gap < gaps[i] - 1e-12 then
                    gaps[i] := gap;
                    labels[i] := c;
                end if;
            end loop;
        end loop;
        exit when pass > clusters and labels = earlier;
    end loop;
    return labels;
end;
$$;
