"""The differences between two graphs, in words and in tables."""
