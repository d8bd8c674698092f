models:
  - name: int_dasy__block_centres
    description: One row per block that can be a neighbour, keyed by block_number.
    columns: [{name: block_number, data_tests: [dasy_is_key]}]

  - name: int_dasy__neighbors
    description: One row per block with a fit of its own, keyed by block_number.
    columns:
      - {name: block_number, data_tests: [dasy_is_key]}
      - {name: neighbor_numbers, description: "The block itself, then the nearest blocks in order."}

unit_tests:
  - name: dasy_neighbors_are_the_nearest_and_ties_go_by_id
    description: Four blocks lie on a line, at 0, 1, 2 and 10.
    model: int_dasy__neighbors
    config: {enabled: "{{ target.profile_name == 'dasy' }}"}
    overrides:
      vars: {dasy_method: local, dasy_neighbors: 3, dasy_kernel: bisquare}
    given:
      - input: ref('int_dasy__block_centres')
        format: sql
        rows: >-
          select block_number, point(x, 0) as centre
          from (values (1, 0), (2, 1), (3, 2), (4, 10)) as blocks (block_number, x)
    expect:
      format: sql
      rows: >-
        select block_number, neighbor_numbers::integer[], distances::float8[]
        from (values
          (1, '{1,2,3}', '{0,1,2}'), (2, '{2,1,3}', '{0,1,1}'),
          (3, '{3,2,1}', '{0,1,2}'), (4, '{4,3,2}', '{0,8,9}')
        ) as sets (block_number, neighbor_numbers, distances)
