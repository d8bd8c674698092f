-- Building this model claims the run, so every other model descends from it.
{% set settings = dasy.dasy_settings() %}
{% set areas = [] %}
{% for area in settings.exclude_areas %}
    {% do areas.append('md5:' ~ local_md5(area) if area is string else area) %}
{% endfor %}
{% do settings.update({'exclude_areas': areas}) %}

select {{ dasy.dasy_json(settings) }} as settings
