{# The year of the census as SQL: the setting, else what the counts' names tell, else null. #}
{% macro dasy_census_year() -%}
    {%- set told = dasy.dasy_value(ref('stg_dasy__run'), 'census_year') -%}
    {{ dasy.dasy_setting('census_year') or told }}::integer
{%- endmacro %}


{# The pieces, each with the part of it that `stood` on census day, and its `change` since. #}
{% macro dasy_census_pieces() -%}
    (
        {%- if dasy.dasy_uses('growth') %}
            select pieces.*, coalesce(changes.stood, 1) as stood, changes.change
            from {{ dasy.dasy_pieces() }}
            left join {{ ref('int_dasy__changes') }} as changes
                on pieces.parcel_key = changes.parcel_key
                and pieces.block_number = changes.block_number
        {%- else %}
            select *, 1::double precision as stood, null::text as change
            from {{ dasy.dasy_pieces() }}
        {%- endif %}
    )
{%- endmacro %}


{# Whether a row of a roll has a building. It is null if the roll does not say, as of exempt land. #}
{% macro dasy_is_built(of='') -%}
    (greatest({{ of }}improvement_value, {{ of }}units) > 0)
{%- endmacro %}


{# A piece's dwellings, as far as the roll tells. #}
{% macro dasy_homes(of='') -%}
    {{ of }}part * least(greatest({{ of }}units, {{ of }}is_residential::integer, 0), 1000)
{%- endmacro %}


{# The square of the margin of a building's people, by the calibration in `fit`. The homes of a large
   one err partly apart. #}
{% macro dasy_variance(people) -%}
    (fit.linear * {{ people }} + fit.square * {{ people }} ^ 2 / greatest(sqrt({{ people }} / 2.5), 1))
{%- endmacro %}


{# A query of `rows`, which are parcels, sites or blocks, with the people added since census day. #}
{% macro dasy_with_added(kind, rows) -%}
    {%- set key, columns = {
        'parcels': ('parcel_key', ['added_population', 'scaled_population', 'added_variance', 'added_whole']),
        'sites': ('site_key', ['added_population', 'added_variance']),
        'blocks': ('block_number', ['added_population', 'added_unallocated', 'added_unlocated', 'added_spread']),
    }[kind] -%}
    {%- if dasy.dasy_uses('growth') -%}
        select census.*, added.{{ columns | join(', added.') }}
        from ({{ rows }}) as census
        left join {{ ref('fct_dasy__added_' ~ kind) }} as added using ({{ key }})
    {%- else -%}
        select *, null::integer as {{ columns | join(', null::integer as ') }} from ({{ rows }}) as census
    {%- endif -%}
{%- endmacro %}
