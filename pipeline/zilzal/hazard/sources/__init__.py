"""Earthquake sources, and the ruptures that they make in an average year."""
