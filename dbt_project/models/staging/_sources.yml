sources:
  - name: dasy_source
    description: What `dasy load` writes. The vars dasy_parcels and dasy_blocks name other tables.
    schema: "{{ var('dasy_schema', env_var('DASY_SCHEMA', 'dasy')) }}_source"
    tables:
      - name: parcels
        description: One row per row of the loaded parcel files, with a column for each role.
      - name: block_rows
        description: One row per row of the loaded block files, joined to the loaded counts.
      - name: pumas
        description: One row per tract or polygon of a PUMA.
      - name: loads
        description: One row per load whose rows are still in use, keyed by load_id.

  - name: dasy_store
    description: What `dasy init` sets up, and no dbt command drops.
    schema: "{{ var('dasy_schema', env_var('DASY_SCHEMA', 'dasy')) }}_store"
    tables:
      - name: installation
        description: One row, with the build of dasy-db that set up the schema.
      - name: schemes
        description: One row per built-in scheme, with its rules.
      - name: finding_kinds
        description: One row per kind of finding, with its message and remedy.
      - name: steps
        description: One row per step, with the digests of its last build.
      - name: solutions
        description: One row per fit that the Python step solved, keyed by fit_key.
      - name: runs
        description: One row per published run, keyed by run_id.
      - name: blocks
        description: One row per version of a published block.
      - name: finding_rows
        description: One row per version of a published problem and its parcel or block.
      - name: household_models
        description: One row per model of `dasy households fit`, keyed by rank.
      - name: household_coefficients
        description: One row per model, predictor and level.
      - name: housing_stock
        description: One row per unit type and PUMA, with its occupancy and bedrooms.
      - name: shapes
        description: One row per geometry of a published or kept parcel, keyed by shape_key.
