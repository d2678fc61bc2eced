"""What a unit of each measure costs. `python -m benchmarks.calibrate` writes this file."""

ALGEBRA_BYTES = (10.0, 4.0, 1.0)
ALGEBRA_SECONDS = (1.83e-07, 3.74e-08)
CLOSED_ALGEBRA_BYTES = (0.0, 5.0, 1.0)
CLOSED_ALGEBRA_SECONDS = (9.74e-06, 3.69e-08)
CROSSING_SECONDS = (1.39e-08, 1.01e-07, 1.49e-10, 0.0)
MEMORY_BYTES = (1050000.0, 21.9, 2.37, 0.0, 2.7, 0.104)
SECONDS = (8.15e-09, 1.12e-07, 7.1e-11, 0.0)
WORKING_BYTES = (1080000.0, 19.1, 4.14, 200.0)
LONGEST_STRIP_SECONDS = 16
DEPARTURES: dict[str, tuple[float, ...]] = {
    "bricks": (0.99, -0.01, -0.14, 0.0, 0.0, 0.0, 0.0, 0.0, -0.51),
    "bricks bytes": (0.13, 0.59, -0.29, 0.0, 0.0, 0.0, -0.41, 0.0, -0.27),
    "bricks working": (0.35, 0.8, -0.5, 0.0, 0.0, 0.0, -0.15, 0.0, -0.15),
    "triangular": (2.81, 1.65, -0.06, 0.0, 0.09, 0.68, -0.15, -0.25, -0.23),
    "triangular algebra": (1.16, 0.32, -0.54, 0.94, -1.24),
    "triangular algebra bytes": (0.39, 0.79, -0.02, 0.0, -0.74),
    "triangular bytes": (-2.92, 3.2, 0.3, 0.0, 0.99, 0.99, -1.1, -0.08, 0.42),
    "triangular crossing": (0.77, 4.75, 0.21, 0.0, 0.99, 0.99, -0.45, -0.18, -0.14),
    "triangular crossing bytes": (-1.62, 4.18, 0.25, 0.0, 0.97, 0.97, -1.74, -0.13, 0.66),
    "triangular crossing working": (-1.76, 3.65, 0.34, 0.0, 0.9, 0.9, -1.55, -0.09, 0.64),
    "triangular working": (-2.16, 3.07, -0.17, 0.0, 1.06, 1.19, -0.78, 0.07, 0.44),
    "upright_bricks": (1.5, 0.17, -0.41, 0.5, 0.79, 0.79, -0.09, 0.0, -0.27),
    "upright_bricks algebra": (0.02, -0.08, -0.47, 0.83, 0.29),
    "upright_bricks algebra bytes": (0.94, -0.35, -0.41, 0.23, -0.09),
    "upright_bricks bytes": (0.0, 0.15, -0.22, 0.26, 0.93, 0.93, 0.02, 0.0, -0.17),
    "upright_bricks working": (-0.1, 0.23, -0.28, 0.18, 0.86, 0.86, 0.26, 0.0, -0.07),
    "wall": (5.95, 0.96, -2.58, 0.0, -0.22, 0.0, 0.0, -0.72, 0.53),
    "wall algebra": (-1.41, 0.71, -0.13, -0.07, 0.0),
    "wall algebra bytes": (0.02, 0.01, 0.4, -0.31, 0.0),
    "wall bytes": (3.74, 0.48, -1.59, 0.0, -0.69, 0.0, 0.0, -0.94, 0.44),
    "wall crossing": (1.72, 2.09, -1.85, 0.0, 0.57, 0.0, 0.0, -0.6, 0.73),
    "wall crossing bytes": (1.54, 0.33, -0.65, 0.0, -0.09, 0.0, 0.0, -0.29, 0.39),
    "wall crossing working": (1.42, 0.1, -0.45, 0.0, -0.01, 0.0, 0.0, -0.18, 0.33),
    "wall working": (2.31, 0.74, -1.31, 0.0, -0.15, 0.0, 0.0, -0.6, 0.42),
}
