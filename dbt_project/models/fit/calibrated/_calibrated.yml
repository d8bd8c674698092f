models:
  - name: int_dasy__sizes
    description: One row per parcel and block that it has a site in, with its size and the roles that give it.

  - name: int_dasy__class_sizes
    description: One row per block, fine class and basis of size.

  - name: int_dasy__rates
    description: One row per fine class and basis of size, with people per parcel, and per root of size, size and detail.

  - name: int_dasy__doubted_units
    description: One row per parcel and block where the census contradicts its units, with those that are believed.

  - name: int_dasy__expected
    description: One row per parcel and block that it has a site in, with the people that its rates give it.

  - name: int_dasy__pool_factors
    description: One row per block under calibrated, with the factors that would put all its people on its parcels.

  - name: int_dasy__pools
    description: One row per block under calibrated, keyed by block_number, with those factors limited, and the surplus.
    columns: [{name: block_number, data_tests: [dasy_is_key]}]

  - name: int_dasy__calibrated_weights
    description: One row per parcel and block that it has a site in, with its weight by its rates and size.
