"""What a unit of each measure costs. `python -m benchmarks.calibrate` writes this file."""

ALGEBRA_BYTES = (28.0, 9.82)
ALGEBRA_SECONDS = (7.95e-07, 7.6e-08)
CLOSED_ALGEBRA_BYTES = (0.0, 20.4)
CLOSED_ALGEBRA_SECONDS = (8.36e-06, 9.24e-08)
CROSSING_SECONDS = (2.69e-08, 3.13e-10)
MEMORY_BYTES = (709000.0, 15.2, 4.15, 1.78, 0.32)
SECONDS = (2.44e-08, 2.06e-10)
WORKING_BYTES = (842000.0, 12.6, 4.09, 0.0572)
LONGEST_STRIP_SECONDS = 45
