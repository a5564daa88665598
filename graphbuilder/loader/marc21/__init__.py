"""MARC 21: authority records, their control subfields, and bibliographic records."""
