{# int_dasy__parcels outlives its run, and the next one patches it. It is named and not `ref`ed,
   as the models that compare the source with it come before it. #}
{% macro dasy_kept_parcels() %}
    {% do return(dasy.dasy_schema('build') ~ '.int_dasy__parcels') %}
{% endmacro %}


{# Whether it can be patched: it must have been placed under the same layout, and a rollback, a
   crash or a full refresh must not have ended its standing as a step. #}
{% macro dasy_is_patch() %}
    {% set layout = dasy.dasy_value(ref('stg_dasy__layout'), 'layout') %}
    {% do return(
        layout != dasy.dasy_text(none)
        and layout == dasy.dasy_value(dasy.dasy_kept_parcels(), 'layout')
        and run_query(
            'select 1 from ' ~ dasy.dasy_store() ~ ".steps where step = 'int_dasy__parcels'"
        ) | length > 0
    ) %}
{% endmacro %}


{# One of 4096 buckets, by the start of an id. A county's ids tend to start alike, so that its
   changes fall in few buckets. Nothing but speed depends on that. #}
{% macro dasy_bucket() -%}
    case
        when {{ dasy.dasy_is_filled('parcel_id') }} then (hashtext(left(parcel_id, 5)) & 4095) + 1
        else 1
    end
{%- endmacro %}


{# Rows whose digests add up to 0 for each id that is in the source as it is kept. They are cut to
   44 bits, to leave room for copies. #}
{% macro dasy_balance(source, condition='true') %}
    select
        parcel_id,
        row_digest >> 20 as digest
    from ({{ dasy.dasy_digested('parcels', 'select * from ' ~ source ~ ' where ' ~ condition) }}) as fresh
    union all
    select
        parcel_id,
        -least(copies, 500000) * (row_digest >> 20)
    from {{ dasy.dasy_kept_parcels() }}
    where {{ condition }}
{% endmacro %}


{# A condition that a join to the stale blocks implies. If they are few, it lets the planner read
   their parcels by index. It then expects too few rows, and may loop over a large table. #}
{% macro dasy_may_be_stale(block_key) %}
    {% set keys = dasy.dasy_read(
        ref('int_dasy__stale_blocks'), '(case when count(*) <= 20000 then array_agg(block_key) end)'
    ) %}
    {% do return(block_key ~ " = any('" ~ keys ~ "')" if keys else 'true') %}
{% endmacro %}
