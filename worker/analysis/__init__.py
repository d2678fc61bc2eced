"""Series analysis."""
