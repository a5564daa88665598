"""The stored graph: its schema, its store, and the runner of SQL steps. It knows no dialect."""
