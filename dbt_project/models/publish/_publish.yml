models:
  - name: dasy__shapes
    description: One row per geometry of a published or kept parcel, keyed by shape_key. It is the table shapes of the store.
    columns:
      - {name: shape_key, description: As in stg_dasy__parcels., data_tests: [unique]}

  - name: dasy__shape_indexes
    description: One row. Building it indexes the stored points and outlines, if they are not yet.

  - name: fct_dasy__run
    description: One row, with the run's totals and fit.
    columns:
      - {name: counties, description: "Parcels and people by county, for the shrink guard."}

  - name: dasy__publication
    description: One row, with the id of the new run. Building it publishes, in one transaction.
