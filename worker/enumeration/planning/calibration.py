"""What a unit of each measure costs. `python -m benchmarks.calibrate` writes this file."""

SECONDS = (2.5e-08, 1.5e-10)
CROSSING_SECONDS = (3e-08, 2e-10)
MEMORY_BYTES = (5e6, 10.0, 4.5, 1.67, 0.35)
WORKING_BYTES = (3e6, 10.0, 4.5, 0.02)
ALGEBRA_SECONDS = (1e-07, 5e-08)
CLOSED_ALGEBRA_SECONDS = (1e-06, 5e-08)
ALGEBRA_BYTES = (72.0,)
LONGEST_STRIP_SECONDS = 600
