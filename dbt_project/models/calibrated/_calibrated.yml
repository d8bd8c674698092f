# These models are empty unless the method is calibrated or auto.
models:
  - name: int_dasy__class_sizes
    description: One row per block, codes and basis of size, with sums of sizes.
    columns:
      - name: size
        description: The sum of the parcels' sizes.
        data_tests: [not_null]

  - name: int_dasy__rates
    description: One row per codes and basis of size, with the rates that calibrated gives them.
    columns:
      - name: household
        description: People per parcel, and per root of size, size and detail.
        data_tests: [not_null]

  - name: int_dasy__pools
    description: One row per stale block under calibrated, keyed by block_key, with the factors of its pools.
    columns:
      - {name: block_key, description: As in stg_dasy__blocks., data_tests: [unique]}
