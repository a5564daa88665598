"""Linked data: what is said (model), in which terms (terms), and how it is written (syntaxes)."""
