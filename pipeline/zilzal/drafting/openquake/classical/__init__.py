"""The jobs whose earthquakes come from a source model: `classical` and `classical_damage`."""
