"""Electricity from an installation: its horizon, its layout, and the power of its modules."""
