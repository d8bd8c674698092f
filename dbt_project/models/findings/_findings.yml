models:
  - name: int_dasy__parcel_findings
    description: One row per problem and parcel that has it, keyed by kind and row_key.

  - name: int_dasy__block_findings
    description: One row per kind of finding and block that has it.

  - name: int_dasy__newer_homes
    description: One row per home that is newer than the census. A run for a later year has findings of its own.

  - name: int_dasy__unknown_exclusions
    description: One row per id in exclude_parcels that no parcel has.

  - name: fct_dasy__finding_rows
    description: One row per problem and parcel, block or run that has it, keyed by kind and row_key.

  - name: fct_dasy__findings
    description: One row per kind of problem, keyed by kind.
