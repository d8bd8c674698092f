-- What the parcels call each county of the census, so that a block with none can be counted in it.
-- Where they are labelled by something smaller, such as towns, no name has nearly all its blocks.
with named as (
    select
        {{ dasy.dasy_census_county('blocks.block_id') }} as census_county,
        counted.county,
        count(*) as blocks
    from {{ ref('stg_dasy__blocks') }} as blocks
    inner join {{ ref('int_dasy__class_counts') }} as counted
        on blocks.block_number = counted.block_number
    where counted.county is not null
    group by census_county, counted.county
),

shares as (
    select
        *,
        blocks / sum(blocks) over (partition by census_county) as share
    from named
)

select
    census_county,
    county
from shares
where share > 0.9
