"""Character sets, and how a file's own is recognised."""
