"""The DuckDB store: its tables, how a version of it is published, and how it is read."""
