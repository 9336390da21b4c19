"""What every map stands on: plane, frame, coast, basemap, lettering and scale."""
