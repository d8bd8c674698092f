{{ dasy.dasy_feature('sites') }}
-- Homes that span blocks are likelier to be where a block has many people for its other homes, and
-- are not in a block that has no one. Fits and validation do not see this, as it reads the counts.
with pieces as (
    select
        *,
        min(stood) over (partition by parcel_key) > 0 as has_stood
    from {{ dasy.dasy_census_pieces() }} as pieces
    where is_spanning
),

blocks as (
    select * from {{ ref('int_dasy__class_counts') }}
),

leaning as (
    select
        pieces.parcel_key,
        pieces.block_number,
        pieces.part * coalesce((blocks.population + 0.001) / blocks.homes, 2.5) as weight
    from pieces
    inner join blocks on pieces.block_number = blocks.block_number
    where pieces.has_stood and (pieces.is_residential or pieces.units > 0)
)

select
    parcel_key,
    block_number,
    weight / sum(weight) over (partition by parcel_key) as people_part
from leaning
