"""Whether terms that could be read are sound. All but `numbering.py` guess from the values."""
