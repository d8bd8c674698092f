{{ config(materialized='ephemeral') }}
-- `people_part` is a piece's part of its parcel's people, and `census_part` what of that stood.
{% set has_sites = dasy.dasy_uses('sites') %}
{% set part = 'coalesce(spanning.people_part, pieces.part)' if has_sites else 'pieces.part' %}

select
    pieces.*,
    {{ part }} as people_part,
    {{ part }} * pieces.stood as census_part
from {{ dasy.dasy_census_pieces() }} as pieces
{% if has_sites %}
    left join {{ ref('int_dasy__spanning_parts') }} as spanning
        on pieces.parcel_key = spanning.parcel_key and pieces.block_number = spanning.block_number
{% endif %}
