"""Source models: NRML files, and the indicative zones of Algeria."""
