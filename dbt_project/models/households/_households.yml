# These models are empty unless the method is household, or is auto and a survey has been fitted.
models:
  - name: int_dasy__survey
    description: One row, which changes whenever the fit of households or the loaded PUMAs do.
    columns:
      - {name: is_wanted, description: Whether households are to be predicted., data_tests: [not_null]}

  - name: int_dasy__block_pumas
    description: One row per block that is in a loaded PUMA, keyed by block_key.
    columns:
      - &block_key {name: block_key, description: As in stg_dasy__blocks., data_tests: [unique]}
      - {name: puma, description: Null if the survey has no such PUMA.}

  - name: int_dasy__survey_checks
    description: One row per reason why the survey does not suit the blocks. Any row stops the run.
    data_tests: [dasy_is_empty]

  - name: int_dasy__dwellings
    description: One row per parcel that has homes, keyed by parcel_key, with the predictors of one unit.
    columns:
      - {name: dwellings, description: "Its units, given or estimated.", data_tests: [not_null]}

  - name: int_dasy__households
    description: One row per parcel that has homes, keyed by parcel_key, with its predicted people.
    columns:
      - {name: parcel_key, description: As in int_dasy__parcels., data_tests: [unique]}
      - {name: people, description: Before any scaling., data_tests: [not_null]}

  - name: int_dasy__household_blocks
    description: One row per block that has homes, keyed by block_key, with the sum of its predictions.
    columns:
      - *block_key
