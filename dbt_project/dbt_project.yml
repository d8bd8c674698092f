name: dasy
version: 0.10.0
profile: dasy
require-dbt-version: [">=1.11.0", "<2.0.0"]

flags:
  send_anonymous_usage_stats: false

models:
  dasy:
    +materialized: dasy_step
    checks:
      +materialized: dasy_check
    published:
      +materialized: dasy_published
