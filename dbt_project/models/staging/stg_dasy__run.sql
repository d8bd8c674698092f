-- Building this model claims the run, so every other model descends from it.
{{ config(meta={'always': true}) }}
{% set settings = dasy.dasy_settings() %}
{% for name in ['exclude_areas', 'regions'] if settings[name] is iterable %}
    {% set areas = [] %}
    {% for area in settings[name] %}
        {% do areas.append('md5:' ~ local_md5(area) if area is string else area) %}
    {% endfor %}
    {% do settings.update({name: areas}) %}
{% endfor %}

select {{ dasy.dasy_json(settings) }} as settings
