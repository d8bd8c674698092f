models:
  - name: int_dasy__block_pumas
    description: One row per block that is in a loaded PUMA, keyed by block_number.
    columns:
      - {name: block_number, description: The block., data_tests: [unique, not_null]}
      - {name: puma, description: Null if the survey has no such PUMA.}

  - name: int_dasy__dwellings
    description: One row per parcel that has homes, keyed by parcel_key, with the predictors of one unit.

  - name: int_dasy__households
    description: One row per parcel that has homes, keyed by parcel_key. It is empty unless the method is household or auto.
    columns:
      - {name: parcel_key, description: The published key., data_tests: [unique, not_null]}
      - {name: people, description: "The prediction, before any scaling.", data_tests: [not_null]}

  - name: int_dasy__survey_weights
    description: One row per parcel, keyed by parcel_key, with its weight by the survey.
