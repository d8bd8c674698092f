{# As unique, for the model of a feature, which may have built nothing. #}
{% test dasy_is_key(model, column_name) %}
    {% if dasy.dasy_exists(model) %}
        select {{ column_name }} from {{ model }} where {{ column_name }} is not null
        group by {{ column_name }}
        having count(*) > 1
    {% else %}
        select where false
    {% endif %}
{% endtest %}
