"""The noise in a node's choice of community: that of rounding, and that which annealing adds."""

import numpy as np

# A gain below this share of the node's mass is rounding noise, and chasing it could cycle.
TOLERANCE = 1e-11

# The best of gains plus Gumbel noise is a Boltzmann draw, so a table of noise replaces every exp().
NOISE_SIZE = 1024
GUMBEL = np.random.default_rng(0).permutation(-np.log(-np.log((np.arange(NOISE_SIZE) + 0.5) / NOISE_SIZE)))
# Annealing ends at this share of its first temperature.
FINAL_TEMPERATURE = 0.15
