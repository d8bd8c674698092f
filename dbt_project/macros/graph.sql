{# Those of a model's inputs in dbt's graph that its `sql` reads in this run, as relations by name:

   - steps: the package's models, and the sources with the meta {refresh: step}, which Python builds.
   - tables: the sources with the meta {refresh: rows}, which are small enough to hash every time.
   - appended: models whose rows are keyed by their content, so that none ever changes. #}
{% macro dasy_inputs(sql) %}
    {% set inputs = {'steps': {}, 'tables': {}, 'appended': {}} %}
    {% for id in model.depends_on.nodes recursive %}
        {% set node = graph.nodes.get(id) or graph.sources.get(id) %}
        {% if not node or node.package_name != 'dasy' %}
        {% elif node.config.materialized == 'ephemeral' %}
            {{ loop(node.depends_on.nodes) }}
        {% elif modules.re.search(dasy.dasy_mention(node.relation_name), sql) %}
            {% set kind = {
                'step': 'steps', 'rows': 'tables', 'dasy_shapes': 'appended',
                'dasy_step': 'steps', 'dasy_check': 'steps', 'dasy_start': 'steps',
            }.get(node.config.materialized or node.config.meta.get('refresh')) %}
            {% do inputs[kind].update({node.alias or node.name: node.relation_name}) if kind %}
        {% endif %}
    {% endfor %}
    {% do return(inputs) %}
{% endmacro %}


{# A pattern for a relation in SQL, where its name may be the start of another's. #}
{% macro dasy_mention(relation) %}
    {% do return(modules.re.escape(relation) ~ '(?!\\w)') %}
{% endmacro %}


{# Every relation in which a refresh of this model would notice a change. #}
{% macro dasy_watched(inputs) %}
    {% set kind = model.config.meta.get('source') %}
    {% set watched = [dasy.dasy_loaded(kind).render()] if kind else [] %}
    {% for relations in inputs.values() %}
        {% do watched.extend(relations.values()) %}
    {% endfor %}
    {% do return(watched) %}
{% endmacro %}


{# Have dbt build the model of this name first, if its `feature` is on, though the caller does not read it. #}
{% macro dasy_wait_for(name, feature=none) %}
    {% do ref(name) if not execute and (feature is none or dasy.dasy_uses(feature)) %}
{% endmacro %}


{# Whether a table is there. That of a feature which no run has used is not. #}
{% macro dasy_exists(relation) %}
    {% set query = 'select to_regclass(' ~ dasy.dasy_text(relation.render()) ~ ')::text' %}
    {% do return(execute and run_query(query)[0][0] is not none) %}
{% endmacro %}
