"""UNIMARC: authority records, their control subfields, and bibliographic records."""
