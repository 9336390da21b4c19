"""The annual stage: loading its earthquakes, computing it, and reading it back."""
