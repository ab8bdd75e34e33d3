"""The home folder, the settings, and what differs between systems."""
