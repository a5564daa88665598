"""Data, and the types that load it: relations, kinds of heading, codes, wording, profiles."""
