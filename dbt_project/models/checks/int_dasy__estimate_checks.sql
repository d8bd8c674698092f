{{ dasy.dasy_feature('estimates') }}
with areas as (
    select * from {{ ref('int_dasy__area_factors') }}
),

used as (
    select * from areas
    where is_used
),

nearest as (
    select
        format(
            ' %s had %s people on census day, and the study has %s of them.',
            name, round(base), round(census)
        ) as described
    from areas
    where census > 0
    order by census desc
    limit 1
),

problems (message) as (
    select
        format(
            'The estimates are for %s, and as_of is {{ dasy.dasy_setting('as_of') }}. Load other '
            || 'ones, change as_of, or use `dasy load estimates --clear`.',
            min(years)
        )
    from areas
    where population is null
    having count(*) > 0

    union all
    select
        format(
            'No area of the estimates lies whole in the study.%s Use those of smaller areas, '
            || 'such as the Census Bureau''s place file with --areas, and of the blocks'' census.',
            (select nearest.described from nearest)
        )
    where exists (select 1 from areas) and not exists (select 1 from used)

    union all
    select
        format(
            '%s of the estimates'' areas, such as %s, match no one in the study. An id must be '
            || 'that of a state, county, tract, block group or block, and any other area needs a '
            || 'polygon. Correct them, or remove them.',
            count(*), min(name)
        )
    from used
    where scalable = 0 and population > 0
    having count(*) > 0

    union all
    select
        format(
            'The estimate for %s is %s people, and the study has %s there. Give totals only for '
            || 'areas that the study covers whole, or correct the number.',
            name, round(population), round(predicted)
        )
    from used
    where
        factor < 0
        or (factor not between 1 / 3.0 and 3 and abs(population - predicted) > 100)
)

select
    'input' as kind,
    message
from problems
