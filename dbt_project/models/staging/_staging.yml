models:
  - name: stg_dasy__run
    description: One row, with the run's settings. Building it takes the lock.
    columns:
      - {name: settings, description: Every var or its default., data_tests: [not_null]}

  - name: stg_dasy__rules
    description: One row per rule of the scheme, keyed by priority. The scheme as_is has none.
    columns:
      - {name: priority, description: The lowest that matches wins., data_tests: [unique]}

  - name: stg_dasy__areas
    description: One row per polygon of the settings exclude_areas and regions, in its own CRS.
    columns:
      - name: setting
        description: The setting that gave it.
        data_tests: [not_null]

  - name: stg_dasy__layout
    description: One row, with a digest of all that decides which block holds a parcel.
    columns:
      - name: layout
        description: It covers the blocks' ids and geometry, and the settings for placing.
        data_tests: [not_null]

  - name: stg_dasy__parcel_rows
    description: One row per new or changed row of the parcel source, typed and repaired, in its own CRS. It has no key.
    columns:
      - {name: shape_key, description: A hash of the geometry and the placement.}
      - name: is_parcel
        description: False for rights of way, gaps and water.
        data_tests: [not_null]
      - {name: point, description: The centroid or a point inside.}

  - name: stg_dasy__block_rows
    description: One row per row of the block source, typed and repaired, in its own CRS. It has no key.
    columns:
      - {name: block_id, description: The id without prefixes., data_tests: [not_null]}

  - name: stg_dasy__extents
    description: One row per source and CRS, keyed by table_name and srid.
    columns:
      - name: degrees
        description: The extent in longitude and latitude, or null if the CRS cannot be right.
        data_tests: [not_null]

  - name: stg_dasy__source_checks
    description: One row per reason to refuse the sources or settings. Any row stops the run.
    data_tests: [dasy_is_empty]

  - name: stg_dasy__crs
    description: One row, with the CRS for placing parcels and the one for distances.
    columns:
      - {name: block_srid, description: The commonest CRS of the blocks., data_tests: [not_null]}
      - {name: distance_srid, description: A projected CRS. Null if no block has geometry.}

  - name: stg_dasy__excluded_areas
    description: One row per small piece of the excluded areas. Pieces do not overlap.
    columns:
      - {name: geom, description: In the blocks' CRS., data_tests: [not_null]}

  - name: stg_dasy__blocks
    description: One row per block, keyed by block_key.
    columns:
      - name: block_key
        description: Counts up from 1 in the byte order of the ids, which settles every tie.
        data_tests: [unique, not_null]
      - {name: block_id, description: The id without prefixes., data_tests: [unique]}
      - {name: centre, description: The centroid in the CRS for distances.}
