models:
  - name: fct_dasy__parcels
    description: One row per parcel of a stale block, keyed by parcel_key, ready to publish.
    columns:
      - {name: parcel_key, description: As in int_dasy__parcels., data_tests: [unique, not_null]}
      - {name: share, description: The parcel's part of each of its block's counts.}
      - {name: withheld_share, description: The part that stays unallocated instead.}

  - name: fct_dasy__blocks
    description: One row per stale block, keyed by block_key, ready to publish.
    columns:
      - {name: block_key, description: A hash of the id., data_tests: [unique, not_null]}

  - name: fct_dasy__block_shapes
    description: One row per block, keyed by block_key, with its polygons in longitude and latitude.
    columns:
      - {name: block_key, description: As in stg_dasy__blocks., data_tests: [unique]}

  - name: fct_dasy__shapes
    description: One row. Building it adds to the store each geometry that it lacks.
    columns:
      - {name: shapes, description: How many were added., data_tests: [not_null]}

  - name: dasy__point_index
    description: One row. Building it indexes the stored points, if they are not yet.
    columns: &index
      - {name: created, description: How many indexes were made., data_tests: [not_null]}

  - name: dasy__outline_index
    description: One row. Building it indexes the stored outlines, if they are not yet.
    columns: *index

  - name: fct_dasy__parcel_findings
    description: One row per problem and parcel of a stale block that has it, keyed by kind and row_key.
    columns:
      - &kind
        name: kind
        description: A short name for the problem.
        data_tests:
          - relationships:
              arguments: {to: "source('dasy_store', 'finding_kinds')", field: kind}

  - name: fct_dasy__block_findings
    description: One row per problem and stale block that has it, keyed by kind and row_key.
    columns:
      - *kind

  - name: fct_dasy__findings
    description: One row per kind of problem, keyed by kind.
    columns:
      - *kind

  - name: fct_dasy__run
    description: One row, with the run's totals and fit.
    columns:
      - {name: counties, description: "Parcels and people by county, for the guard.", data_tests: [not_null]}

  - name: fct_dasy__result_checks
    description: One row per reason not to publish, such as lost people or a shrunken source.
    data_tests: [dasy_is_empty]

  - name: dasy__publication
    description: One row, with the id of the new run. Building it publishes, in one transaction.
    columns:
      - {name: run_id, description: As in the view runs., data_tests: [not_null]}
