"""From the strips' results to the series. docs/method.md has the equations."""

from worker.enumeration.algebra.assembly import assemble_plan

__all__ = ["assemble_plan"]
