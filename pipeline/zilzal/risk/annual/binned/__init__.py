"""The parts of the integral: ruptures, shaking and buildings, each on a grid."""
