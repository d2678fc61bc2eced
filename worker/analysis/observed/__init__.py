"""The analysis of what was observed on the paths, beside their counts."""
