"""The risk of an average year, and of bad ones."""
