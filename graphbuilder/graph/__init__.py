"""The stored graph: tables, look-ups and the networkx view. It knows relations, not dialects."""
