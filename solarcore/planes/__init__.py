"""Light on tilted planes: one plane through time, and a sweep over many."""
