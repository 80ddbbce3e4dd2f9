"""A first-order Taylor model of the Hankel matrix, for sets with any number of parameters."""
