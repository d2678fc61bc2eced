"""Python runs this at the start of each process that a Gate launches. See ../gate.py."""

import os
import sys
import time
from pathlib import Path

if "worker" in sys.orig_argv:
    from app.cli.startup import importing

    with importing():
        from worker import enumeration

    def names(file, strip):
        try:
            return Path(os.environ["STRIP_GATE"], file).read_text() in ("", strip.key)
        except FileNotFoundError:
            return False

    def count_after_the_gate(strip, count_strip=enumeration.count_strip, **how):
        while names("held", strip):
            if not names("slow-to-stop", strip):
                how["on_progress"](0.0)  # It raises once the strip is no longer wanted.
            time.sleep(0.02)
        return count_strip(strip, **how)

    enumeration.count_strip = count_after_the_gate
