"""The two routes that count and enclose sources by their moments, and the steps that they share."""
