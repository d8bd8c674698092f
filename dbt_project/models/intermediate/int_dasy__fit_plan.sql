-- depends_on: {{ ref('int_dasy__placement_checks') }}
-- A block is served by its own fit (its key), its stratum's (below 0) or the global one (0). Its
-- own is kept from the published result while the digest of all that the fit reads is the same.
{% set method = dasy.dasy_chosen('method') %}
{% set strata = {'regions': ref('int_dasy__regions'), 'ecosystem': ref('int_dasy__ecosystems')} %}

with class_counts as not materialized (
    select * from {{ ref('int_dasy__class_counts') }}
),

blocks as not materialized (
    select * from {{ ref('stg_dasy__blocks') }}
),

neighbors as (
    select * from {{ ref('int_dasy__neighbors') }}
),

strata (block_key, stratum) as (
    {% if method in strata %}
        select * from {{ strata[method] }}
    {% else %}
        values (0, 0)
    {% endif %}
),

published as (
    select * from {{ source('dasy_store', 'blocks') }}
    where
        valid_to is null
        and not {{ dasy.dasy_store() }}.is_full_refresh()
),

salt as (
    select
        concat(
            {{ dasy.dasy_json([dasy.dasy_solver(), dasy.dasy_setting('kernel')]) }},
            (select own.digest from {{ source('dasy_store', 'installation') }} as own),
            array_agg(classes order by classes.class_key)
        ) as text
    from {{ ref('int_dasy__classes') }} as classes
),

-- Keys count up from 1, so ten million neighbours can be looked up in an array.
digests as (
    select
        array_agg(
            {{ dasy.dasy_digest(
                'blocks.block_id, blocks.population, class_counts.parcels, blocks.centre::bytea'
            ) }}
            order by blocks.block_key
        ) as by_key
    from blocks
    inner join class_counts on blocks.block_key = class_counts.block_key
),

neighborhoods as (
    select
        neighbors.block_key,
        int8xor(
            (
                select bit_xor((select digests.by_key from digests)[listed.key])
                from (select unnest(neighbors.neighbor_keys) as key) as listed
            ),
            (select {{ dasy.dasy_hash('salt.text') }} from salt)
        ) as fit_digest
    from neighbors
    {{ dasy.dasy_fence() }}
)

select
    blocks.block_key,
    case
        when {{ dasy.dasy_is_part() }} then blocks.block_key
        else coalesce(neighborhoods.block_key, -strata.stratum, 0)
    end as fit_key,
    neighborhoods.fit_digest,
    published.coefficients as kept_coefficients
from class_counts
inner join blocks on class_counts.block_key = blocks.block_key
left join neighborhoods on blocks.block_key = neighborhoods.block_key
left join strata on blocks.block_key = strata.block_key
left join published
    on blocks.block_id = published.block_id and neighborhoods.fit_digest = published.fit_digest
where class_counts.is_fitted and {{ dasy.dasy_is_least_squares() }}
