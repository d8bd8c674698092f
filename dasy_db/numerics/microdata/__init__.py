"""Survey households weighted to the totals of zones."""
