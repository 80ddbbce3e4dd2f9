"""From enclosed moments or readings to sources."""
