"""Coverage-guided fuzzing of every parser. README.md tells how to run it."""
