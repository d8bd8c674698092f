models:
  - name: int_dasy__class_counts
    description: One row per block, and one for parcels in none, keyed by block_number.
    columns:
      - {name: block_number, data_tests: [unique]}
      - {name: parcels, description: "Parcels by class: q in equation 7."}
      - {name: county, description: "The county of its parcels, if they agree."}

  - name: int_dasy__weights
    description: One row per parcel and block that it has a site in, with its weight by the run's method.
    columns:
      - {name: weight, description: What equation 5 shares its block's people by.}
      - {name: prediction, description: "The people that the method expects, before the block's count is met."}
      - {name: global_weight, description: "What it falls back on if its block's weights sum to 0, or null."}

  - name: int_dasy__fit
    description: One row, with the fit of the whole study that this run uses.
    columns:
      - {name: model, description: "What Python fitted, in this run or an earlier one."}
