{{ config(meta={'always': true}) }}
-- A stored fit may not have met a fine class. That takes its kind's rates, else a home's mean.
with sizes as (
    select distinct
        codes_key,
        size_basis
    from {{ ref('int_dasy__class_sizes') }}
),

codes as (
    select * from {{ ref('int_dasy__codes') }}
),

classes as (
    select * from {{ ref('int_dasy__classes') }}
),

models as (
    select {{ dasy.dasy_model() }} as model
),

rates as (
    select rates.*
    from models
    cross join jsonb_to_recordset(models.model -> 'rates') as rates (
        property_class text,
        fine_class text,
        size_basis text,
        household double precision[],
        group_quarters double precision[]
    )
)

select
    sizes.codes_key,
    sizes.size_basis,
    classes.is_residential or sizes.size_basis ~ '^(units|unimproved)' as is_steady,
    coalesce(
        fine.household,
        kind.household,
        array[(models.model ->> 'people_per_home')::float8 * classes.is_residential::int, 0, 0, 0]
    ) as household,
    coalesce(fine.group_quarters, kind.group_quarters, '{0, 0, 0, 0}') as group_quarters
from sizes
inner join codes on sizes.codes_key = codes.codes_key
inner join classes on codes.property_class = classes.property_class
cross join models
left join rates as fine
    on
        codes.property_class = fine.property_class
        and codes.fine_class = fine.fine_class
        and sizes.size_basis = fine.size_basis
left join rates as kind
    on
        codes.property_class = kind.property_class
        and kind.fine_class is null
        and sizes.size_basis = kind.size_basis
where models.model ? 'rates'
