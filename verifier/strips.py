"""Compile and run the C programs, once for each strip or box."""

import logging
import os
import shlex
import subprocess
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from verifier.series import Array, Limits, Series

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Strips:
    model: str  # "walks" or "trails"
    directory: Path  # Programs and finished strips are kept here, and used again.

    def count(
        self, kind: str, widest: int, max_h: Callable[[int], int], max_v: int, caps: int = 0
    ) -> Series:
        """The sum over widths of z^width times the paths in that strip, flush with its left edge.

        signature.h describes `kind` and `caps`. `max_h` gives the limit on h for a width.
        """
        hs = max_h(0) + 1
        tops, bottoms = hs if caps >= 1 else 1, hs if caps == 2 else 1
        terms = np.zeros((widest + 1, hs, max_v + 1, tops, bottoms), np.int16)
        for width, strip in enumerate(terms):
            swept = self._sweep(kind, width, caps, max_h(width), max_v)
            swept = swept.reshape(tops, bottoms, -1, max_v + 1).transpose(2, 3, 0, 1)
            # The sweep gives these no direction, and leaves out the paths of no steps.
            strip[: len(swept)] = 2 * swept if kind == "all" else swept
            sites = {"all": width + 1, "rooted": 1, "bridges": width == 0, "loops": 0}
            strip[0, 0, 0, 0] = sites[kind]
        return Series(terms, Limits(widest, hs - 1, max_v))

    def _sweep(self, kind: str, width: int, caps: int, max_h: int, max_v: int) -> Array:
        powers = max_v // 8 * 8 + 8  # Whole vector registers.
        arguments = [kind, width, caps, max_h]
        name = "-".join(map(str, [self.model, *arguments, powers]))
        return self.run(["sweep", "signature"], powers, arguments, name)[:, : max_v + 1]

    def run(
        self,
        sources: list[str],
        powers: int,
        arguments: list[object],
        name: str,
        text: bytes = b"",
    ) -> Array:
        """The polynomials that a program writes when it reads `text`. They are kept as `name`."""
        result = self.directory / name
        if not result.exists():
            log.info("%s", name)
            command = [str(x) for x in (self._program(sources, powers), self.model, *arguments)]
            unfinished = result.with_suffix(".part")
            with unfinished.open("wb") as output:
                subprocess.run(command, input=text, stdout=output, check=True)
                os.fsync(output)
            unfinished.rename(result)
        return np.fromfile(result, np.int16).reshape(-1, powers)

    def _program(self, sources: list[str], powers: int) -> Path:
        program = self.directory.resolve() / f"{sources[0]}-{powers}"
        if not program.exists():
            compiler = shlex.split(os.environ.get("CC", "cc"))
            flags = shlex.split(os.environ.get("CFLAGS", "-O3 -march=native"))
            command = [*compiler, "-std=c11", *flags, f"-DPOWERS={powers}", "-o", str(program)]
            paths = [str(Path(__file__).with_name(f"{source}.c")) for source in sources]
            subprocess.run([*command, *paths], check=True)
        return program
