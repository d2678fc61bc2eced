"""One log format for every process: UTC time, level, process, message."""

import logging
import time


def configure_logging(process: str) -> None:
    formatter = logging.Formatter(
        f"%(asctime)s.%(msecs)03dZ %(levelname)s {process}[%(process)d] %(message)s",
        "%Y-%m-%dT%H:%M:%S",
    )
    formatter.converter = time.gmtime
    handler = logging.StreamHandler()
    handler.setFormatter(formatter)
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    for package in ("app", "worker"):
        logging.getLogger(package).setLevel(logging.INFO)
