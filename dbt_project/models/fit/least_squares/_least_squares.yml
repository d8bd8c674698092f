models:
  - name: int_dasy__strata
    description: One row per block that is in a region or ecosystem, keyed by block_number.
    columns: [{name: block_number, data_tests: [dasy_is_key]}]

  - name: int_dasy__new_fits
    description: One row per block of a stratum with that stratum's new fit, and block 0 with the global one.
    columns: [{name: block_number, data_tests: [dasy_is_key]}]

  - name: int_dasy__study_fits
    description: One row per block as in int_dasy__new_fits, with the published fit unless that is stale.
    columns: [{name: block_number, data_tests: [dasy_is_key]}]

  - name: int_dasy__local_fits
    description: One row per block with neighbours, keyed by block_number. `dasy run` solves these in Python instead.
    columns: [{name: block_number, data_tests: [dasy_is_key]}]

  - name: int_dasy__block_fits
    description: One row per fitted block, keyed by block_number.
    columns:
      - {name: block_number, data_tests: [dasy_is_key]}
      - {name: coefficients, description: "People per parcel, by class: b in equation 7."}

  - name: int_dasy__class_weights
    description: One row per parcel, keyed by parcel_key, with its weight by its class.
