"""From measured flux to sources."""
