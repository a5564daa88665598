"""A read-only browser of the graph."""
