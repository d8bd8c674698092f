{{ dasy.dasy_feature('buildings') }}
{{ config(meta={'part': 'blocks'}) }}
-- Each building that can be a dwelling, once for each of its tiles.
-- depends_on: {{ ref('int_dasy__building_checks') }}
select
    tile,
    building_key,
    size,
    footprint,
    box,
    centre,
    block_number,
    is_west,
    is_south,
    may_be_barn,
    kind,
    building_id,
    parcel_id,
    shape
from ({{ dasy.dasy_on_tiles(ref('int_dasy__building_sizes'), 'shape') }}) as tiled
