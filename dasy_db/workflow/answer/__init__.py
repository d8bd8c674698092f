"""From the published result to tables, maps and files."""
