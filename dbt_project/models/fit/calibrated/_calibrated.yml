models:
  - name: int_dasy__sizes
    description: One row per parcel, keyed by parcel_key, with its size and the roles that give it.

  - name: int_dasy__class_sizes
    description: One row per block, fine class and basis of size. It is empty unless the method is calibrated or auto.

  - name: int_dasy__rates
    description: One row per fine class and basis of size, with people per parcel, and per root of size, size and detail.

  - name: int_dasy__pools
    description: One row per block under calibrated, keyed by block_number, with the factors of its pools.
    columns: [{name: block_number, data_tests: [unique]}]

  - name: int_dasy__calibrated_weights
    description: One row per parcel, keyed by parcel_key, with its weight by its rates and size.
