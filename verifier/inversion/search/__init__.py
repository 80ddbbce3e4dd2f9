"""The route that counts and encloses sources by branch and bound, for any layout of sensors."""
