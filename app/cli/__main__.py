"""`python -m app.cli`, which is how `trailmill serve` starts its parts."""

from app.cli import main

main(prog_name="trailmill")
