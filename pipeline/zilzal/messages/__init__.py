"""Messages to the user, problems in the input, and their translation."""
