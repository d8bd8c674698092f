# Reads the standard PG* variables. With no password here, libpq reads PGPASSWORD or ~/.pgpass.
dasy:
  target: default
  outputs:
    default:
      type: postgres
      host: "{{ env_var('PGHOST', '') }}"
      port: "{{ env_var('PGPORT', '5432') | as_number }}"
      user: "{{ env_var('PGUSER', env_var('USER', '')) }}"
      password: "{{ env_var('PGPASSWORD', '') }}"
      dbname: "{{ env_var('PGDATABASE', env_var('PGUSER', env_var('USER', ''))) }}"
      schema: >-
        {%- set name = var('dasy_schema', {}) -%}
        {{ name if name is string else name.get('default') or env_var('DASY_SCHEMA', 'dasy') }}_build
      threads: 4
