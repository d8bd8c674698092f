-- depends_on: {{ ref('dasy__publication') }}
-- depends_on: {{ ref('dasy__point_index') }}, {{ ref('dasy__outline_index') }}
select * from {{ this }}
