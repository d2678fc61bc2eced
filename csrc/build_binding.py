"""Describes the kernel to cffi. The package build runs this from the project's root."""

from pathlib import Path

from cffi import FFI

SOURCE = Path("csrc")
header = (SOURCE / "trailmill.h").read_text()

builder = FFI()
builder.cdef(header.split("/* BEGIN INTERFACE */")[1].split("/* END INTERFACE */")[0])
builder.set_source(
    "worker.enumeration._kernel",
    '#include "trailmill.h"',
    sources=sorted(str(path) for path in SOURCE.glob("*.c")),
    depends=sorted(str(path) for path in SOURCE.glob("*.h")),
    include_dirs=[str(SOURCE)],
    extra_compile_args=["-std=c11", "-O3", "-pthread", "-fvisibility=hidden"],
    extra_link_args=["-pthread"],
)
