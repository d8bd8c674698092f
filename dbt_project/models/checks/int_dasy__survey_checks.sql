{{ dasy.dasy_feature('survey') }}
with models as (
    select * from {{ source('dasy_store', 'household_models') }}
),

survey as (
    select
        (select max(models.fitted_at) from models) as fitted_at,
        (select max(models.puma_vintage) from models) as survey_vintage,
        max(vintage) as puma_vintage,
        count(*) > 0 as has_pumas
    from {{ source('dasy_source', 'pumas') }}
),

block_pumas as (
    select * from {{ ref('int_dasy__block_pumas') }}
),

blocks as (
    select * from {{ ref('int_dasy__class_counts') }}
    where block_number > 0 and parcel_count > 0
),

coverage as (
    select
        count(*) as blocks,
        count(block_pumas.given_puma) as placed,
        count(block_pumas.puma) as surveyed,
        min(block_pumas.given_puma) filter (where block_pumas.puma is null) as example
    from blocks
    left join block_pumas on blocks.block_number = block_pumas.block_number
),

problems (message) as (
    select
        format(
            'unit_types maps %s, which is no parcel''s class or unit_type. Correct it.', mapped.name
        )
    from survey
    cross join
        jsonb_object_keys({{ dasy.dasy_json(dasy.dasy_setting('unit_types')) }}) as mapped (name)
    where
        not exists (
            select 1 from {{ ref('int_dasy__parcels') }} as parcels
            where mapped.name in (parcels.unit_type, parcels.class_codes, parcels.property_class)
        )

    union all
    select 'There is no model of households. Run `dasy households fit PUMS` first.'
    from survey
    where fitted_at is null

    union all
    select
        format(
            'The survey has the PUMAs of the %s census, and those loaded are of %s. Run `dasy load '
            || 'pumas` with those of %1$s. New PUMAs came with the surveys of 2012 and 2022.',
            survey_vintage,
            puma_vintage
        )
    from survey
    where survey_vintage <> puma_vintage

    union all
    select
        format(
            'Of %s blocks, %s are in a loaded PUMA and %s in one that the model was fitted to.%s '
            || 'The blocks, the PUMAs and the survey must be of one place and one census.',
            coverage.blocks,
            coverage.placed,
            coverage.surveyed,
            ' It lacks ' || coverage.example || ', for one.'
        )
    from survey
    cross join coverage
    where survey.has_pumas and coverage.surveyed < 0.5 * coverage.blocks
)

select
    'input' as kind,
    message
from problems
