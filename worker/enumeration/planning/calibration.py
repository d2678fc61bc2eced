"""What a unit of each measure costs. `python -m benchmarks.calibrate` writes this file."""

ALGEBRA_BYTES = (17.0, 7.29)
ALGEBRA_SECONDS = (1.83e-07, 3.74e-08)
CLOSED_ALGEBRA_BYTES = (0.0, 10.8)
CLOSED_ALGEBRA_SECONDS = (9.74e-06, 3.69e-08)
CROSSING_SECONDS = (1.39e-08, 1.01e-07, 1.49e-10)
MEMORY_BYTES = (1050000.0, 21.9, 2.37, 2.7, 0.104)
SECONDS = (8.15e-09, 1.12e-07, 7.1e-11)
WORKING_BYTES = (1080000.0, 19.1, 4.14, 0.0791)
LONGEST_STRIP_SECONDS = 16
DEPARTURES: dict[str, tuple[float, ...]] = {}
