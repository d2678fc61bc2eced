"""Describing one strip to the C kernel, and running it."""
