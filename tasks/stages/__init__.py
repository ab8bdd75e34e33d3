"""The five stages of a run: fetch, validate, compute, save and publish."""
