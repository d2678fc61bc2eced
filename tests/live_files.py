"""Looking into a directory that another process is changing."""

import glob


def matching(directory, pattern):
    """Unlike `Path.glob`, this passes over a folder that is removed while it looks."""
    return [directory / name for name in glob.glob(pattern, root_dir=directory)]  # noqa: PTH207
