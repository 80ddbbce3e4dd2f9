"""The output of `verifier audit --json`."""
