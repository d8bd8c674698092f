{{ config(materialized='ephemeral') }}
-- A whole text is tried too, as a code like "Two-family, detached" holds a comma.
with combinations as (
    select distinct
        codes_key,
        class_codes,
        aux_codes,
        is_improved
    from {{ ref('int_dasy__parcel_groups') }}
    where codes_key is not null
),

codes as (
    select
        combinations.codes_key,
        combinations.is_improved,
        fields.field,
        listed.place = 1 as is_whole_text,
        regexp_replace(
            btrim(regexp_replace(listed.code, '[\s\u00a0]+', ' ', 'g')), '^([0-9]+)\.0+$', '\1'
        ) as code
    from combinations
    cross join
        lateral (
            values ('property_class', combinations.class_codes),
            ('aux_class', combinations.aux_codes)
        ) as fields (field, written)
    cross join unnest(
        fields.written || regexp_split_to_array(fields.written, '[,;]')
    ) with ordinality as listed (code, place)
)

select * from codes
where upper(code) not in ('', '<NULL>', 'NULL')
