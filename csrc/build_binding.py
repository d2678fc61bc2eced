"""Describes the kernel to cffi. The package build runs this from the project's root."""

from pathlib import Path

from cffi import FFI

SOURCE = Path("csrc")
header = (SOURCE / "trailmill.h").read_text()


def _files(pattern: str) -> list[str]:
    return sorted(str(path) for path in SOURCE.rglob(pattern) if "tests" not in path.parts)


builder = FFI()
builder.cdef(header.split("/* BEGIN INTERFACE */")[1].split("/* END INTERFACE */")[0])
builder.set_source(
    "worker.enumeration._kernel",
    '#include "trailmill.h"',
    sources=_files("*.c"),
    depends=_files("*.h"),
    include_dirs=[str(SOURCE)],
    extra_compile_args=["-std=c11", "-O3", "-pthread", "-fvisibility=hidden"],
    extra_link_args=["-pthread"],
)
