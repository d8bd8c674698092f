{{ dasy.dasy_feature('baseline') }}
{{ config(meta={'source': 'baseline'}) }}
-- depends_on: {{ ref('stg_dasy__run') }}
select
    row_digest,
    {{ dasy.dasy_roll_numbers() }},
    parcel_id collate "C" as parcel_id,
    property_class collate "C" as property_class,
    aux_class collate "C" as aux_class,
    unit_type
from ({{ dasy.dasy_source_rows('baseline') }}) as given
