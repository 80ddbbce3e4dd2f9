"""The version of this package, which certificates record."""

VERSION = "0.2.0"
