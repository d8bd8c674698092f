-- To meet one total, every prediction is scaled by one factor.
{% set scale = dasy.dasy_setting('scale') %}

with households as (
    select * from {{ ref('int_dasy__households') }}
    where block_key > 0
),

sums as (
    select
        block_key,
        sum(people) as people,
        sum(people * people) as squares,
        bit_xor({{ dasy.dasy_digest('parcel_key::text, people, problems') }}) as digest
    from households
    group by block_key
)

select
    *,
    {% if scale is number and dasy.dasy_setting('method') == 'household' %}
        {{ scale }} / sum(people) over () as factor
    {% else %}
        1::double precision as factor
    {% endif %}
from sums
