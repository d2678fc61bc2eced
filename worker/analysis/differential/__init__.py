"""Differential approximants, and all that is read from their equations."""
