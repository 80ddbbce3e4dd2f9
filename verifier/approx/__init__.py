"""Double-precision routines. They cross-check and simulate; no proof imports them."""
