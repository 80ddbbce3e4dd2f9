"""Floating-point searches for a member that fails. They only propose, and no verdict trusts them."""
