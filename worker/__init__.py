"""What does the work: enumeration, series analysis, the job store and the Celery tasks."""

from worker.released import keep_released_names

__version__ = "0.3.0"

keep_released_names()
