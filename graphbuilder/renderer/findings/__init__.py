"""Findings and changes in words, and as files."""
