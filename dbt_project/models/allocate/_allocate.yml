models:
  - name: int_dasy__block_weights
    description: One row per block, keyed by block_number, with the sum of its parcels' weights.
    columns:
      - {name: block_number, data_tests: [unique]}
      - {name: basis, description: The first way of weighting that does not sum to zero.}

  - name: int_dasy__normalisation
    description: One row per parcel and block that it has a site in, with its share of its block's people.

  - name: fct_dasy__parcels
    description: One row per parcel and block that it has a site in, ready to publish.
    columns:
      - {name: parcel_key, data_tests: [{unique: {config: {where: is_main}}}]}
      - {name: withheld_share, description: The part of its block that stays unallocated instead.}

  - name: fct_dasy__spanning_parcels
    description: One row per parcel that has sites in several blocks, keyed by parcel_key.

  - name: fct_dasy__sites
    description: One row per site, keyed by site_key, ready to publish.
    columns: [{name: site_key, data_tests: [unique]}]

  - name: int_dasy__county_names
    description: One row per county of the census that the parcels have a name for, keyed by census_county.

  - name: int_dasy__open_land
    description: One row per block that has more people than its parcels hold, with the land that none covers.

  - name: fct_dasy__blocks
    description: One row per block, keyed by block_number, ready to publish.
    columns:
      - {name: block_number, data_tests: [unique]}
      - {name: is_sound, description: "Whether it has all its parcels, each with a possible population."}

unit_tests:
  - name: dasy_weights_are_scaled_to_the_block
    description: Weights of 1 and 3 share 20 people. Where the weights are 0, the improved parcel has all 7.
    model: int_dasy__normalisation
    config: {enabled: "{{ target.profile_name == 'dasy' }}"}
    given:
      - input: ref('int_dasy__weights')
        format: sql
        rows: >-
          select *, 0.0 as global_weight, 1 as people_part, 1 as census_part
          from (values (1, 1, 1::float8, true), (2, 1, 3.0, true), (3, 2, 0.0, true), (4, 2, 0.0, false))
          as parcels (parcel_key, block_number, weight, is_improved)
      - input: ref('int_dasy__block_weights')
        format: sql
        rows: >-
          select *, false as is_excluded, 1 as concentration, true as has_standing
          from (values (1, 'A', 20, 'model', 4.0), (2, 'B', 7, 'improved', 1.0))
          as blocks (block_number, block_id, population, basis, total_weight)
    expect:
      rows:
        - {parcel_key: 1, share: 0.25, population: 5}
        - {parcel_key: 2, share: 0.75, population: 15}
        - {parcel_key: 3, share: 1, population: 7}
        - {parcel_key: 4, share: 0, population: 0}
