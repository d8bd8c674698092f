{{ config(tags='dasy_study') }}
with blocks as (
    select * from {{ ref('int_dasy__class_counts') }}
),

extents as (
    {{ dasy.dasy_extents('parcels', ref('int_dasy__parcel_groups')) }}
),

coverage as (
    select
        sum(row_count) as parcels,
        sum(row_count) filter (where block_number > 0) as placed,
        count(*) filter (where population > 0) as peopled,
        count(*) filter (where population > 0 and row_count > 0) as reached
    from blocks
)

-- A county's parcels in a state's blocks, or the reverse, fail only one of the two tests.
select
    'input' as kind,
    format(
        'Only %s of %s parcels are in a block. %s If a CRS is wrong, load that file again with '
        || '--crs. If the parcels carry a block_id, it must be of the same census as the blocks.',
        placed,
        parcels,
        array_to_string(
            array(select extents.description from extents)
            || (select crs.extents from {{ ref('stg_dasy__crs') }} as crs),
            ' '
        )
    ) as message
from coverage
where placed = 0 or (placed < 0.1 * parcels and reached < 0.1 * peopled)
