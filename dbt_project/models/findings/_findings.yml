models:
  - name: int_dasy__parcel_findings
    description: One row per problem and parcel that has it, keyed by kind and row_key.

  - name: fct_dasy__finding_rows
    description: One row per problem and parcel, block or run that has it, keyed by kind and row_key.
    columns:
      - {name: kind, description: A short name for the problem., data_tests: [not_null]}

  - name: fct_dasy__findings
    description: One row per kind of problem, keyed by kind.
    columns:
      - {name: message, description: What is wrong and what was done., data_tests: [not_null]}
