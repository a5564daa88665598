"""Bytes to records and back. Nothing here knows what a tag means."""
