"""The Prefect server that a command reports to."""
