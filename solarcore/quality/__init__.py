"""The quantities that the quality checks judge."""
