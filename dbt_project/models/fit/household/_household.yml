models:
  - name: int_dasy__block_pumas
    description: One row per block that is in a loaded PUMA, keyed by block_number.
    columns:
      - {name: block_number, data_tests: [unique]}
      - {name: puma, description: Null if the survey has no such PUMA.}

  - name: int_dasy__dwellings
    description: One row per parcel that has homes, keyed by parcel_key, with the predictors of one unit.

  - name: int_dasy__households
    description: One row per parcel that has homes, keyed by parcel_key. It is empty unless the method is household or auto.
    columns: [{name: parcel_key, data_tests: [unique]}]

  - name: int_dasy__survey_weights
    description: One row per parcel, keyed by parcel_key, with its weight by the survey.
