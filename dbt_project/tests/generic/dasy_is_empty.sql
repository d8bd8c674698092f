{% test dasy_is_empty(model) %}
    {% if dasy.dasy_exists(model) %}
        select * from {{ model }}
    {% else %}
        select where false
    {% endif %}
{% endtest %}
