"""From users' files into the source tables."""
