"""Measurements of speed and memory, on generated files with an answer key."""
