{{ config(materialized='ephemeral') }}
-- Homes that are newer than the census, in a run for census day.
select
    'newer_than_census' as kind,
    pieces.parcel_key as row_key,
    pieces.block_number,
    blocks.block_id,
    pieces.parcel_id as row_id,
    'built in ' || pieces.year_built as detail,
    null::double precision as population
from {{ dasy.dasy_pieces() }}
left join {{ ref('stg_dasy__blocks') }} as blocks on pieces.block_number = blocks.block_number
where
    pieces.year_built > {{ dasy.dasy_census_year() }} and pieces.is_main
    and (pieces.is_residential or pieces.units > 0)
