"""What people touch: HTTP routes, the web page, the command line and the supervisor."""

import resource
import sys
from contextlib import suppress

# Under `ulimit -f` Python 3.11 keeps a cut-off .pyc file, which breaks every later run.
if 0 <= resource.getrlimit(resource.RLIMIT_FSIZE)[0] < 2**20:
    sys.dont_write_bytecode = True

# It keeps our released names working. If it cannot be imported, app.cli says why.
with suppress(ImportError):
    import trailmill  # noqa: F401
