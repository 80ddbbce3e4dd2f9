"""One module a command, each a thin call of a typed function."""
