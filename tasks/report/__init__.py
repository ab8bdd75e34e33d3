"""Results for people: in words, as tables and files, and as an HTML page."""
