"""The report on annual risk."""
