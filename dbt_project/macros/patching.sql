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
