"""Records to rows of the graph's schema: a package for each dialect, and what they share."""
