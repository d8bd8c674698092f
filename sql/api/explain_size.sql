create or replace function dasy.explain_size(wanted_key bigint)
returns text
language sql
stable
strict
parallel safe
set search_path from current
as $$
    select format(
        'Its fine class is %s, and %s. The rates of that fine class expect %s people on it%s.',
        fine_class,
        case size_basis
            when 'none' then 'nothing tells its size'
            when 'unimproved' then 'it has no improvements'
            else 'its size is ' || (
                select string_agg(format(
                    case role
                        when 'units' then case amount when 1 then '%s unit' else '%s units' end
                        when 'bedrooms' then case amount when 1 then '%s bedroom' else '%s bedrooms' end
                        when 'floor_area' then 'a floor area of %s'
                        when 'buildings' then '%s square metres of buildings that may be homes'
                        else '$%s of improvements'
                    end,
                    rtrim(to_char(amount, case when amount < 100 then 'FM990.9' else 'FM9,999,999,999,990' end), '.')
                ), ', with ')
                from unnest(string_to_array(size_basis, ', '), array[size, detail]) as sizes (role, amount)
                where role is not null
            )
        end,
        round(expected_population::numeric, 2),
        case
            when size_basis ~ '^units' and size > 0
                then ', which is ' || round((expected_population / size)::numeric, 2) || ' a unit'
        end
    )
    from dasy.parcel_sizes
    where parcel_key = wanted_key and expected_population is not null;
$$;

comment on function dasy.explain_size(bigint) is
'The sentences of explain on what the method calibrated expects of a parcel.';
