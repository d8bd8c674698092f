{{ config(materialized='ephemeral') }}
-- Homes that are newer than the census, in a run for census day.
select
    'newer_than_census' as kind,
    parcels.parcel_key as row_key,
    parcels.block_number,
    blocks.block_id,
    parcels.parcel_id as row_id,
    'built in ' || parcels.year_built as detail,
    null::double precision as population
from {{ dasy.dasy_pieces() }} as parcels
left join {{ ref('stg_dasy__blocks') }} as blocks on parcels.block_number = blocks.block_number
where
    parcels.year_built > {{ dasy.dasy_census_year() }} and parcels.is_main
    and (parcels.is_residential or parcels.units > 0)
