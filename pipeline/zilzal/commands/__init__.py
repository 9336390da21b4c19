"""The `zilzal` command, and what it prints."""
