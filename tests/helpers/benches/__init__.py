"""Ways to load one part of the science from settings, and run it on a few inputs."""
