"""Displays, reports of findings, RDF and tables. Every output is streamed."""
