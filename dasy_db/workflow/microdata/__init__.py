"""Survey households allocated to small areas, and the paper's aids to doing that well."""
