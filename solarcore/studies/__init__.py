"""Optima, schedules, the ensemble, fits and scores, and the tables made from them."""
