"""Where a point is: commune, wilaya, code zone, country, town and coast."""
