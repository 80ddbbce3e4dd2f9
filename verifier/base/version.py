"""The version of this package, which certificates record."""

VERSION = "0.3.0"
