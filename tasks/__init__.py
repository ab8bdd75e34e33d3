"""The work that touches the world: sources, the store, the report. Internal."""
