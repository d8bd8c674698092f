-- Millions of parcels share a few hundred combinations of codes, so the rules run on those.
{% set is_as_is = dasy.dasy_setting('scheme') == 'as_is' and not dasy.dasy_setting('rules') %}

with parcels as (
    select * from {{ ref('int_dasy__parcels') }}
),

rules as (
    select * from {{ ref('stg_dasy__rules') }}
),

combinations as (
    select
        codes_key,
        min(class_codes) as class_codes,
        min(aux_codes) as aux_codes,
        bool_or(is_improved) as is_improved,
        count(*) as row_count,
        count(improvement_value) as valued_count,
        count(*) filter (where units > 0 or unit_type is not null) as housing_count
    from parcels
    where codes_key is not null
    group by codes_key
),

-- A whole text is tried too, as a code like "Two-family, detached" holds a comma.
written_codes as (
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
),

codes as (
    select * from written_codes
    where upper(code) not in ('', '<NULL>', 'NULL')
),

matches as (
    select
        codes.*,
        rules.priority,
        rules.property_class,
        rules.is_improved as needs_improved,
        coalesce(
            rules.fine_class, upper((regexp_match(codes.code, rules.pattern, 'i'))[1]), rules.code
        ) as fine_class
    from codes
    inner join rules
        on
            codes.field = rules.field
            and (
                upper(replace(codes.code, ' ', '')) = rules.code
                or (codes.code ~* rules.pattern and not codes.is_whole_text)
            )
),

first_matches as (
    {% if is_as_is %}
        select
            codes_key,
            code as property_class,
            code as fine_class,
            null::boolean as needs_improved
        from codes
        where field = 'property_class' and is_whole_text
    {% else %}
        select distinct on (codes_key)
            codes_key,
            property_class,
            fine_class,
            needs_improved
        from matches
        where coalesce(needs_improved = is_improved, true)
        order by codes_key, priority, fine_class
    {% endif %}
),

unknown as (
    select
        codes.codes_key,
        array_agg(distinct upper(codes.code)) as unknown_codes
    from codes
    where
        not codes.is_whole_text
        and codes.field in (select rules.field from rules)
        and not exists (
            select 1 from matches
            where
                matches.codes_key = codes.codes_key
                and matches.field = codes.field
                and (matches.code = codes.code or matches.is_whole_text)
        )
    group by codes.codes_key
)

select
    combinations.*,
    coalesce(first_matches.property_class, 'OTHER') collate "C" as property_class,
    concat_ws(
        ':', coalesce(first_matches.property_class, 'OTHER'), first_matches.fine_class
    ) collate "C" as fine_class,
    first_matches.needs_improved is false as is_unimproved_class,
    first_matches.codes_key is not null as is_matched,
    combinations.codes_key in (
        select matches.codes_key from matches where matches.needs_improved is not null
    ) as needs_improvement_value,
    unknown.unknown_codes
from combinations
left join first_matches on combinations.codes_key = first_matches.codes_key
left join unknown on combinations.codes_key = unknown.codes_key
