"""Where irradiance comes from: online services and files."""
