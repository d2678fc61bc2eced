"""Processes, ports and the data directory: what `trailmill serve` looks after."""
