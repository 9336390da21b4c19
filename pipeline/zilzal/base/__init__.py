"""Array types, matching of labels, and the paths of the files that ship."""
