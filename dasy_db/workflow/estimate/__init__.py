"""From the sources to a published result."""
