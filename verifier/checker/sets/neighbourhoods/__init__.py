"""Proofs over sets in which every source or strength varies, by a Taylor model of the Hankel matrix."""
