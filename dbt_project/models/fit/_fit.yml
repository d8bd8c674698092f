models:
  - name: int_dasy__class_counts
    description: One row per block, and one for parcels in none, keyed by block_number.
    columns:
      - {name: block_number, data_tests: [unique]}
      - {name: parcels, description: "Parcels by class: q in equation 7."}

  - name: int_dasy__fit
    description: One row, with the fit of the whole study that this run uses.
    columns:
      - {name: model, description: "What Python fitted, in this run or an earlier one."}
