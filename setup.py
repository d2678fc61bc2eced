"""Adds the C kernel, and the source's commit, to the build that pyproject.toml describes."""

import runpy
from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py
from setuptools.command.sdist import sdist

COMMIT = runpy.run_path("worker/commit.py")["source_commit"](Path.cwd())


def stamp(tree: str) -> None:
    file = Path(tree, "worker", "commit.txt")
    file.unlink(missing_ok=True)
    if COMMIT and file.parent.exists():
        file.write_text(COMMIT)


class StampedBuild(build_py):
    def run(self) -> None:
        super().run()
        stamp(self.build_lib)


class StampedSource(sdist):
    def make_release_tree(self, base_dir: str, files: list[str]) -> None:
        super().make_release_tree(base_dir, files)
        stamp(base_dir)


setup(
    cffi_modules=["csrc/build_binding.py:builder"],
    cmdclass={"build_py": StampedBuild, "sdist": StampedSource},
)
