"""The words and themes of annual risk, which every output shares."""
