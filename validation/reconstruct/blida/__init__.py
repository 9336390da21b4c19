"""The Blida example: its layers, its streets and facilities, and its fitted mix."""
