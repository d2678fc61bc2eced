"""What does the work: enumeration, series analysis, the job store and the Celery tasks."""

__version__ = "0.1.0"
