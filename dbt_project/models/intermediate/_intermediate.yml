models:
  - name: int_dasy__codes
    description: One row per combination of codes and improvement, keyed by codes_key, with its class.
    columns:
      - {name: codes_key, description: A hash of the three., data_tests: [unique]}
      - name: property_class
        description: The class of the first rule that matches, else OTHER.
        data_tests: [not_null]
      - {name: unknown_codes, description: The codes that no rule names.}

  - name: int_dasy__classes
    description: One row per class that any parcel has, keyed by class_key.
    columns:
      - name: class_key
        description: The class's place in every array of counts or coefficients.
        data_tests: [unique]
      - {name: is_fitted, description: False for a class that is held at 0.}

  - name: int_dasy__class_checks
    description: One row per reason why the scheme does not suit the parcels. Any row stops the run.
    data_tests: [dasy_is_empty]

  - name: int_dasy__repeated_parcels
    description: One row per new or changed parcel whose id is missing or on several rows, keyed by parcel_key.
    columns:
      - &parcel_key
        name: parcel_key
        description: A hash of the id, or of the whole row where the id is not enough.
        data_tests: [unique, not_null]
      - {name: copies, description: How many identical rows the parcel stands for.}

  - name: int_dasy__block_cells
    description: One row per block and grid cell that its bounds touch, keyed by block_key and cell.
    columns:
      - name: side
        description: The width of every cell, in the blocks' CRS.
        data_tests: [not_null]

  - name: int_dasy__holders
    description: One row per new or changed shape, keyed by shape_key, with the block that holds its point.
    columns:
      - {name: shape_key, description: As in stg_dasy__parcel_rows., data_tests: [unique, not_null]}
      - {name: holder, description: The lowest key of the blocks that hold it.}
      - {name: rivals, description: "The keys of all of them, if there are several."}
      - {name: is_excluded, description: Whether the point is in an excluded area.}

  - name: int_dasy__parcels
    description: One row per parcel, keyed by parcel_key, with its one block. A refresh patches it.
    columns:
      - *parcel_key
      - name: codes_key
        description: Null for a row that is not a parcel.
        data_tests:
          - relationships:
              arguments: {to: "ref('int_dasy__codes')", field: codes_key}
      - name: block_key
        description: The block that the parcel names, else the lowest that holds its point, else 0.
        data_tests:
          - relationships:
              arguments: {to: "ref('int_dasy__class_counts')", field: block_key}
      - {name: problems, description: "The detail of each finding, by kind."}

  - name: int_dasy__placement_checks
    description: One row if hardly any parcel meets a block, which stops the run.
    data_tests: [dasy_is_empty]

  - name: int_dasy__block_centres
    description: One row per block that can be a neighbour, keyed by block_key.
    columns:
      - &block_key
        name: block_key
        description: The block, as in stg_dasy__blocks.
        data_tests: [unique, not_null]

  - name: int_dasy__neighbors
    description: One row per block with a fit of its own, keyed by block_key.
    columns:
      - *block_key
      - {name: neighbor_keys, description: "The block itself, then the nearest blocks in order."}

  - name: int_dasy__class_counts
    description: One row per block, and one for parcels in none, keyed by block_key.
    columns:
      - *block_key
      - {name: parcels, description: "Parcels by class: q in equation 7."}

  - name: int_dasy__regions
    description: One row per block that is in a region, keyed by block_key.
    columns:
      - *block_key

  - name: int_dasy__ecosystems
    description: One row per fitted block that has parcels, keyed by block_key, with its cluster.
    columns:
      - *block_key

  - name: int_dasy__fit_plan
    description: One row per block that a least-squares fit serves, keyed by block_key.
    columns:
      - *block_key

  - name: int_dasy__block_fits
    description: One row per fitted block, keyed by block_key, with its weight for each class.
    columns:
      - *block_key

  - name: int_dasy__stale_blocks
    description: One row per block that is new, changed or gone since the published run, keyed by block_id.
    columns:
      - name: block_key
        description: Null for a block that is gone.
        data_tests: [unique]

  - name: int_dasy__classified_parcels
    description: One row per parcel, keyed by parcel_key, with its class and size.
    columns:
      - name: size_basis
        description: Which roles the size comes from.
        data_tests: [not_null]

  - name: int_dasy__normal_equations
    description: One row per local fit that plain dbt solves anew, keyed by fit_key. With many classes, none.
    columns:
      - {name: fit_key, description: The block's key., data_tests: [unique, not_null]}

  - name: int_dasy__coefficients
    description: One row per fit that is solved anew, keyed by fit_key.
    columns:
      - name: fit_key
        description: The block's key, a stratum's number below 0, or 0 for the global fit.
        data_tests: [unique, not_null]
      - {name: coefficients, description: "People per parcel, by class: b in equation 7."}

  - name: int_dasy__parcel_weights
    description: One row per parcel of a stale block, keyed by parcel_key, with the weight that the method gives it.
    columns:
      - *parcel_key

  - name: int_dasy__block_weights
    description: One row per stale block that has parcels, keyed by block_key.
    columns:
      - *block_key
      - name: basis
        description: The first way of weighting that does not sum to zero.
        data_tests:
          - accepted_values:
              arguments: {values: [model, global, improved, equal]}
