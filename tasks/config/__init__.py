"""The home folder and the settings."""
