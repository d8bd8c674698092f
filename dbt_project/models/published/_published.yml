# `dasy init` copies these descriptions into the database as comments.
models:
  - name: dasy__parcel_population
    description: One row per parcel, keyed by parcel_key, with the people who live on it.
    columns:
      - &parcel_key {name: parcel_key, data_type: bigint, description: Tells apart parcels that share an id or have none. It stays the same from run to run.}
      - &parcel_id {name: parcel_id, data_type: text, description: "The parcel's id, as in the source."}
      - &block_id {name: block_id, data_type: text, description: "The id of the block, block group or tract."}
      - &property_class {name: property_class, data_type: text, description: The class that the scheme gives.}
      - {name: weight, data_type: double precision, description: The weight by which the parcel shared in its block's people.}
      - {name: share, data_type: double precision, description: "The parcel's part of its block's people of census day, from 0 to 1."}
      - &population {name: population, data_type: double precision, description: "Estimated residents, on census day or in the run's year as_of. Null means unknown, and allocation says why."}
      - &population_low {name: population_low, data_type: double precision, description: The low end of a 90% interval. Null if none is calibrated. Do not add these up.}
      - &population_high {name: population_high, data_type: double precision, description: The high end of that interval.}
      - {name: whole_population, data_type: integer, description: A whole number that still adds up by block. Null without the setting whole_people.}
      - name: allocation
        data_type: text
        description: >-
          How people were shared: by the model, by the global fit, among improved parcels, or
          equal among all. Or why none were: no_block, unknown_population, excluded, not_a_parcel.
        data_tests:
          - accepted_values:
              arguments:
                values:
                  [model, global, improved, equal, no_block, unknown_population, excluded, not_a_parcel]
      - {name: improvement_value, data_type: double precision, description: The assessed value of the parcel's buildings.}
      - {name: geom, data_type: "geometry(Point,4326)", description: "The centroid, or a point inside. Zones count it only if located_by is parcel."}
      - {name: outline, data_type: "geometry(MultiPolygon,4326)", description: "The parcel's polygons, where the source has them."}
      - {name: located_by, data_type: text, description: "The kind of its sites in site_population."}
      - {name: is_spanning, data_type: boolean, description: "Whether it has sites in several blocks. Then block_id is the one with most of its people, and share is of them all."}
      - {name: kept, data_type: jsonb, description: "The columns that were kept from the source, as text by name, as in kept ->> 'SITE_ADDR'."}
      - &census_population {name: census_population, data_type: double precision, description: Its people on census day.}
      - &added_population {name: added_population, data_type: double precision, description: "The people added from census day to the year as_of, or lost if it is negative. It is 0 without that setting."}
      - {name: scaled_population, data_type: double precision, description: "The part of added_population that comes of scaling to an official estimate, if there is one."}
      - {name: change, data_type: text, description: "Null, or what has happened since census day: new, rebuilt, gone, or not_yet_built in the year as_of."}
      - &added_variance {name: added_variance, data_type: double precision, description: "The square of the margin of the people in homes that have changed, which intervals need."}
      - &county {name: county, data_type: text, description: "The county, as the parcels' source names it. If that names none, the five digits that open a census block's id."}

  - name: dasy__parcel_points
    description: One row per parcel on the map, as a point, for programs that take one geometry column, such as ArcGIS.
    columns:
      - &feature_id {name: feature_id, data_type: text, description: "The parcel_key as text, to choose as the unique identifier."}
      - *parcel_id
      - *block_id
      - *property_class
      - *population
      - *population_low
      - *population_high
      - &allocation {name: allocation, data_type: text, description: "How people were shared, or why none were, as in parcel_population."}
      - {name: geom, data_type: "geometry(Point,4326)", description: "The centroid, or a point inside."}

  - name: dasy__parcel_outlines
    description: One row per parcel that has polygons, for programs that take one geometry column, such as ArcGIS.
    columns:
      - *feature_id
      - *parcel_id
      - *block_id
      - *property_class
      - *population
      - *population_low
      - *population_high
      - *allocation
      - {name: geom, data_type: "geometry(MultiPolygon,4326)", description: The parcel's polygons.}

  - name: dasy__site_population
    description: One row per place where some of a parcel's people live, keyed by site_key. Zones count these.
    columns:
      - {name: site_key, data_type: bigint, description: "A number for the site, for GIS programs. It stays the same while the parcel and its building do."}
      - {name: parcel_key, data_type: bigint, description: "The site's parcel. Null for a building on no parcel, whose people are its block's unallocated ones."}
      - *parcel_id
      - *block_id
      - {name: kind, data_type: text, description: "What the site is: a building, an address, a land_cover cell, a piece of a split parcel, or the whole parcel."}
      - {name: is_located, data_type: boolean, description: "Whether the homes are at this point, and not just somewhere on the parcel."}
      - {name: part, data_type: double precision, description: "The site's part of its parcel, from 0 to 1."}
      - {name: share, data_type: double precision, description: "The site's part of its block's people of census day, from 0 to 1."}
      - {name: population, data_type: double precision, description: Estimated residents. Null means unknown.}
      - {name: improvement_value, data_type: double precision, description: Its part of the assessed value of the parcel's buildings.}
      - {name: geom, data_type: "geometry(Point,4326)", description: The point that places the site in a zone.}
      - *census_population
      - *added_population
      - *added_variance
      - *county
      - {name: land_bounds, data_type: "double precision[]", description: "West, south, east and north of the parcel, if the homes may be anywhere on it. Zones need it."}

  - name: dasy__county_population
    description: One row per county, keyed by county. Together they hold everyone.
    columns:
      - *county
      - {name: population, data_type: double precision, description: "Its people, on census day or in the run's year as_of."}
      - {name: parcels, data_type: bigint, description: How many rows it has in parcel_population.}
      - {name: placed_population, data_type: double precision, description: People on its parcels.}
      - {name: unallocated_population, data_type: double precision, description: People in its blocks who are on no parcel.}

  - name: dasy__area_population
    description: One row per block that has people at no mapped site, keyed by block_id. Zones count these by area.
    columns:
      - &block_key {name: block_key, data_type: bigint, description: "A number for the block, for GIS programs. It stays the same from run to run."}
      - *block_id
      - {name: population, data_type: double precision, description: Its unallocated and unlocated people.}
      - {name: geom, data_type: "geometry(MultiPolygon,4326)", description: "The part of the block that no parcel covers, if they are known to be there, else the whole block."}

  - name: dasy__block_population
    description: One row per block, keyed by block_id. Its parcels' sites and its unallocated people add up to its population and added_population.
    columns:
      - *block_key
      - <<: *block_id
        data_tests: [unique, not_null]
      - {name: parcels, data_type: bigint, description: How many parcels are in the block.}
      - {name: population, data_type: double precision, description: The census count. Null means unknown.}
      - {name: fitted_population, data_type: double precision, description: "The people that the model predicts, before it is scaled to the census count."}
      - {name: unallocated_population, data_type: double precision, description: "People on no parcel, because the block has none, they cannot hold so many, or they are excluded."}
      - {name: unlocated_population, data_type: double precision, description: People on parcels that have no geometry. Zones count them by the block's area.}
      - {name: unlocated_share, data_type: double precision, description: Those parcels' part of each of the block's counts.}
      - {name: total_weight, data_type: double precision, description: The sum of its parcels' weights.}
      - {name: concentration, data_type: double precision, description: "The sum of the squares of its parcels' shares, which intervals need."}
      - {name: geom, data_type: "geometry(MultiPolygon,4326)", description: The block's polygons.}
      - {name: excess_population, data_type: double precision, description: "People in crowded homes beyond what those plausibly hold, which intervals need."}
      - {name: unallocated_share, data_type: double precision, description: The part of each of its counts that is on no parcel.}
      - {name: spread_population, data_type: double precision, description: Its people in area_population.}
      - {name: counts, data_type: jsonb, description: "Its further counts by name, as in block_counts."}
      - *added_population
      - {name: added_spread, data_type: double precision, description: The added people among its spread_population.}

  - name: dasy__block_sites
    description: One row per block on the map, and per parcel in no block, with the sums of its sites. A zone that holds all of reach takes these.
    columns:
      - *block_id
      - {name: parcel_key, data_type: bigint, description: "The parcel, if it is in no block."}
      - {name: parcels, data_type: double precision, description: The sum of the sites' parts of their parcels.}
      - {name: improvement_value, data_type: double precision, description: The sum of the sites' values.}
      - {name: share, data_type: double precision, description: The part of the block's people who are at its parcels' sites.}
      - {name: squares, data_type: double precision, description: "The sum of the squares of those parcels' shares, which intervals need."}
      - {name: on_parcels, data_type: double precision, description: People at sites on parcels.}
      - {name: off_parcels, data_type: double precision, description: People in buildings on no parcel.}
      - {name: known_area, data_type: double precision, description: "The block's area in square degrees: 0 if it has no count, and null if it has no polygon."}
      - {name: has_unknown, data_type: boolean, description: Whether some site has no estimate.}
      - {name: reach, data_type: "geometry(Polygon,4326)", description: "The box around the block, its sites, and the land that their homes may be on."}
      - *added_population
      - *added_variance

  - name: dasy__parcel_sizes
    description: One row per parcel under the method calibrated, keyed by parcel_key, with what its rates were applied to.
    columns:
      - *parcel_key
      - *parcel_id
      - {name: fine_class, data_type: text, description: The fine class whose rates it takes.}
      - {name: size_basis, data_type: text, description: The roles that give its size and detail.}
      - {name: size, data_type: double precision, description: "The first of those. Units are those that were believed."}
      - {name: detail, data_type: double precision, description: "The second of those, else 0."}
      - {name: expected_population, data_type: double precision, description: "The people that the rates give it, before its block's count is met."}

  - name: dasy__sources
    description: One row per load, or table of an agency's own, that the published run read.
    columns:
      - {name: table_name, data_type: text, description: "What it gave: parcels, blocks, counts, buildings, baseline, estimates or pumas."}
      - {name: county, data_type: text, description: "The county, if one was loaded alone."}
      - {name: files, data_type: "text[]", description: "The names of its files and layers, or of the table."}
      - {name: columns, data_type: jsonb, description: The column that was read for each role.}
      - {name: loaded_at, data_type: timestamp with time zone, description: When it was loaded. Null for a table.}

  - name: dasy__coefficients
    description: One row per fitted block and class, keyed by block_id and property_class.
    columns:
      - *block_id
      - *property_class
      - name: coefficient
        data_type: double precision
        description: People per parcel of the class, in the fit that serves this block.
        data_tests: [not_null]

  - name: dasy__rates
    description: One row per fine class and basis of size, under the method calibrated.
    columns:
      - *property_class
      - {name: fine_class, data_type: text, description: Null for the rates that the whole class is shrunk toward.}
      - {name: size_basis, data_type: text, description: The roles that give a parcel's size and detail.}
      - {name: household, data_type: "double precision[]", description: "People in households per parcel, and per root of size, size and detail."}
      - {name: group_quarters, data_type: "double precision[]", description: The same for people in group quarters.}

  - name: dasy__parcel_counts
    description: One row per parcel and further count, keyed by parcel_key and count_name.
    columns:
      - *parcel_key
      - *parcel_id
      - *block_id
      - &count_name {name: count_name, data_type: text, description: The name that the count was loaded under.}
      - {name: value, data_type: double precision, description: The block's count times the parcel's share of the block's people.}

  - name: dasy__block_counts
    description: One row per block and further count, keyed by block_id and count_name.
    columns:
      - *block_id
      - *count_name
      - {name: value, data_type: double precision, description: The census count. Null means unknown.}
      - {name: unallocated_value, data_type: double precision, description: The part of the count that is on no parcel.}

  - name: dasy__runs
    description: One row per published run, keyed by run_id.
    columns:
      - name: run_id
        data_type: integer
        description: Counts up from 1.
        data_tests: [unique, not_null]
      - {name: is_current, data_type: boolean, description: Whether the other views show this run.}
      - {name: is_kept, data_type: boolean, description: Whether diff and rollback can use this run.}
      - {name: restored_from, data_type: integer, description: The run that a rollback published again.}
      - {name: started_at, data_type: timestamp with time zone, description: When the run began.}
      - {name: published_at, data_type: timestamp with time zone, description: When it was published.}
      - {name: run_by, data_type: text, description: The database user who ran it.}
      - {name: method, data_type: text, description: How parcels were weighted.}
      - {name: scheme, data_type: text, description: "How parcels were classified, or custom for a user's rules."}
      - {name: solver, data_type: text, description: "What solved the fits: python or sql."}
      - {name: parcels, data_type: bigint, description: How many parcels the result has.}
      - {name: blocks, data_type: bigint, description: How many blocks the result has.}
      - {name: population, data_type: double precision, description: The sum of the census counts.}
      - {name: placed_population, data_type: double precision, description: People on parcels.}
      - {name: unallocated_population, data_type: double precision, description: People on no parcel.}
      - {name: is_conserving, data_type: boolean, description: Whether every block adds up to its count.}
      - {name: pseudo_r2, data_type: double precision, description: "One minus the fitted blocks' squared error over their variance, in sample."}
      - {name: fit, data_type: jsonb, description: The global coefficients and other facts of the fit.}
      - {name: model, data_type: jsonb, description: "What Python chose and fitted, which plain dbt applies again."}
      - {name: settings, data_type: jsonb, description: Every setting of the run.}
      - {name: timings, data_type: jsonb, description: Seconds by step.}
      - {name: is_stale, data_type: boolean, description: Whether files were loaded after this run began.}
      - {name: census_year, data_type: integer, description: "The year of the counts, if the settings or the counts' names tell it."}
      - {name: as_of, data_type: integer, description: The year that the result is for. Null means census day.}
      - *added_population

  - name: dasy__findings
    description: One row per kind of problem in the published run's data, keyed by kind.
    columns:
      - {name: run_id, data_type: integer, description: The published run.}
      - &kind {name: kind, data_type: text, description: A short name for the problem.}
      - {name: row_count, data_type: bigint, description: How many parcels or blocks have it.}
      - &people {name: population, data_type: double precision, description: "The people that it touches, where that is known."}
      - {name: message, data_type: text, description: What is wrong and what was done., data_tests: [not_null]}
      - {name: remedy, data_type: text, description: What you can do.}
      - {name: examples, data_type: "text[]", description: Up to ten ids. The view finding_rows has all.}

  - name: dasy__finding_rows
    description: One row per problem and parcel or block that has it, keyed by kind and row_key.
    columns:
      - *kind
      - {name: row_key, data_type: bigint, description: The parcel_key or block_key.}
      - {name: row_id, data_type: text, description: The parcel_id or block_id.}
      - {name: detail, data_type: text, description: "The code, text or class at fault."}
      - *people

  - name: dasy__household_models
    description: One row per model of household size that was fitted to the survey, keyed by rank.
    columns:
      - {name: rank, data_type: integer, description: 1 for the model of least cv_rmse.}
      - {name: model, data_type: text, description: Its family and predictors.}
      - {name: family, data_type: text, description: "linear for persons per home, or poisson for persons per bedroom."}
      - {name: predictors, data_type: "text[]", description: "Any of unit_type, bedrooms, value and puma."}
      - {name: cv_rmse, data_type: double precision, description: "The five-fold weighted error in persons, over occupied homes."}
      - {name: households, data_type: integer, description: How many occupied homes it was fitted to.}
      - {name: puma_vintage, data_type: integer, description: "The census that drew the survey's PUMAs, where the file tells."}
      - {name: fitted_at, data_type: timestamp with time zone, description: When it was fitted.}

  - name: dasy__household_coefficients
    description: One row per model of household size, predictor and level.
    columns:
      - {name: rank, data_type: integer, description: 1 for the model of least cv_rmse.}
      - {name: model, data_type: text, description: Its family and predictors.}
      - {name: predictor, data_type: text, description: "A predictor, or intercept."}
      - {name: level, data_type: text, description: The unit type or PUMA. The commonest has a coefficient of 0.}
      - {name: coefficient, data_type: double precision, description: "In persons for a linear model, and in the log of persons per bedroom for a Poisson one."}

  - name: dasy__housing_stock
    description: One row per unit type and PUMA of the survey.
    columns:
      - {name: unit_type, data_type: text, description: "house, apartment, condo or mobile_home. It is empty for all together."}
      - {name: puma, data_type: text, description: The state's and the PUMA's digits. It is null for all together.}
      - {name: occupancy, data_type: double precision, description: The share of such homes that are occupied.}
      - {name: bedrooms, data_type: double precision, description: "The type's mean bedrooms, counting at most 5."}

  - name: dasy__households
    description: One row per survey record that was allocated, keyed by household_id.
    columns:
      - {name: household_id, data_type: text, description: "The record's id, as in the source."}
      - {name: design_weight, data_type: double precision, description: Its weight in the survey.}
      - {name: attributes, data_type: jsonb, description: "The record's numbers, by column."}

  - name: dasy__household_weights
    description: One row per survey record and finest zone that it has weight in.
    columns:
      - {name: household_id, data_type: text, description: "The record's id, as in the source."}
      - {name: zone_id, data_type: text, description: The zone's id.}
      - {name: weight, data_type: double precision, description: How many households like it the zone has.}
      - {name: attributes, data_type: jsonb, description: "The record's numbers, by column."}

  - name: dasy__zone_estimates
    description: One row per zone of any level, and column of the allocated households.
    columns:
      - {name: level, data_type: integer, description: 1 for the finest zones.}
      - {name: zone_id, data_type: text, description: The zone's id.}
      - {name: name, data_type: text, description: The column.}
      - {name: estimate, data_type: double precision, description: The column's weighted sum.}
      - {name: total, data_type: double precision, description: What it was held to. Null if it was no constraint.}
      - {name: standard_error, data_type: double precision, description: "The total's, if one was given."}
      - {name: residual, data_type: double precision, description: The total less the estimate.}
      - {name: problem, data_type: text, description: Why the total could not be met.}

  - name: dasy__modelled_block_counts
    description: One row per block and column of the allocated households. It is modelled, not counted.
    columns:
      - *block_id
      - {name: zone_id, data_type: text, description: The zone's id.}
      - {name: count_name, data_type: text, description: A column of the allocated households.}
      - {name: value, data_type: double precision, description: The zone's estimate times the block's share of the zone's people.}
      - {name: unallocated_value, data_type: double precision, description: The part of that which is on no parcel.}

  - name: dasy__modelled_parcel_counts
    description: One row per parcel and column of the allocated households. It is modelled, not counted.
    columns:
      - *parcel_key
      - *parcel_id
      - *block_id
      - {name: count_name, data_type: text, description: A column of the allocated households.}
      - {name: value, data_type: double precision, description: The zone's estimate times the parcel's share of the zone's people.}
