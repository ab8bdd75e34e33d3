"""The online services, and how they are asked."""
