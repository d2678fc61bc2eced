"""A second program that counts walks and trails, modulo 2^16. It shares no code with trailmill."""

import os

# The products are small, so more threads would mostly spin. NumPy reads this when it is imported.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
