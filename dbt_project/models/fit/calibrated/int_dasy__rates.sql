{{ dasy.dasy_feature('calibrated') }}
{{ config(materialized='ephemeral') }}
-- A kept fit may not have met a fine class. That takes its kind's rates, else a home's mean.
with sizes as (
    select distinct
        class_key,
        fine_class,
        size_basis
    from {{ ref('int_dasy__class_sizes') }}
),

classes as (
    select * from {{ ref('int_dasy__classes') }}
),

fit as (
    select * from {{ ref('int_dasy__fit') }}
    where model ? 'rates'
),

rates as (
    select rates.*
    from fit
    cross join jsonb_to_recordset(fit.model -> 'rates') as rates (
        property_class text,
        fine_class text,
        size_basis text,
        household double precision[],
        group_quarters double precision[]
    )
)

select
    sizes.*,
    classes.is_residential or sizes.size_basis ~ '^(units|unimproved)' as is_steady,
    coalesce(
        fine.household,
        kind.household,
        array[(fit.model ->> 'people_per_home')::float8 * classes.is_residential::int, 0, 0, 0]
    ) as household,
    coalesce(fine.group_quarters, kind.group_quarters, '{0, 0, 0, 0}') as group_quarters
from sizes
inner join classes on sizes.class_key = classes.class_key
cross join fit
left join rates as fine
    on
        classes.property_class = fine.property_class
        and sizes.fine_class = fine.fine_class
        and sizes.size_basis = fine.size_basis
left join rates as kind
    on
        classes.property_class = kind.property_class
        and kind.fine_class is null
        and sizes.size_basis = kind.size_basis
{{ dasy.dasy_fence() }}
