"""The sdist is enough to follow its README."""

import re
from pathlib import Path

from setuptools.command.egg_info import FileList

ROOT = Path(__file__).parents[2]


def test_the_manifest_holds_what_the_readme_and_the_makefile_name(monkeypatch):
    monkeypatch.chdir(ROOT)
    manifest = FileList()
    for line in Path("MANIFEST.in").read_text().splitlines():
        if not line.startswith("#"):
            manifest.process_template_line(line)
    linked = re.findall(r"\]\(([^)#:]+)[)#]", Path("README.md").read_text())
    tested = re.findall(r"tests/\w+\b(?!\.py)", Path("Makefile").read_text())
    assert "verifier/README.md" in linked
    assert {"Makefile", "csrc/Makefile", "verifier/sweep.c", *linked} <= set(manifest.files)
    assert set(tested) <= {str(Path(file).parent) for file in manifest.files}
