"""`trailmill.bound` and `trailmill.check`, here and on a server."""

from fractions import Fraction

import numpy as np
import pytest

import trailmill
from tests.published import TRAILS


def test_a_bound_is_proved_shown_saved_and_checked(tmp_path):
    seen = []
    bound = trailmill.bound(
        "trails", np.int64(3), steps=9, scratch=tmp_path, progress=lambda f, *_: seen.append(f)
    )
    assert bound.lower.startswith("2.62225083")
    assert 0 <= Fraction(bound.upper) ** 8 - Fraction(TRAILS[9], 4) < Fraction(1, 10**5)
    assert seen == sorted(seen) and seen[-1] == pytest.approx(1)
    assert not list(tmp_path.iterdir())

    for shown in repr(bound), bound._repr_html_():
        assert f"λ ≥ {bound.lower}" in shown and f"λ ≤ {bound.upper}" in shown
    assert rf"\lambda \ge {bound.lower}" in bound.to_latex()
    lower, upper = bound.figures()["spans"].axes[0].lines
    assert list(lower.get_ydata()) == [float(each.lower) for each in bound.spans]
    assert set(upper.get_ydata()) == {float(bound.upper)}

    assert trailmill.Bound.from_json(bound.to_json()) == bound
    assert trailmill.check(bound)[-1].startswith("Not checked")
    with pytest.raises(trailmill.CheckFailed, match=r"lower is 2\.63"):
        trailmill.check(bound.to_json() | {"lower": "2.63"})


@pytest.mark.parametrize(
    "wrong",
    [{"model": "polygons"}, {"span": 0}, {"steps": 1}, {"confirm": "no"}, {"ensemble": "bulk"}],
    ids=str,
)
def test_a_bad_argument_is_named(wrong):
    with pytest.raises(trailmill.InvalidInput) as refusal:
        trailmill.bound(**{"model": "walks", "span": 2} | wrong)
    assert [refusal.value.field] == list(wrong)


def test_a_bound_is_the_same_on_a_server(server):
    asked = {"model": "walks", "span": 3, "lattice": "triangular", "steps": 6}
    with trailmill.Client(server.url) as client:
        job = client.submit_bound(**asked, label="far")
        assert "bound for walks (triangular) from span 3 and 6 steps “far”" in repr(job)
        assert repr(client.result(job)).split("Proved")[0] in repr(trailmill.bound(**asked))
        assert client.bound(**asked) == client.result(job)
        assert [each.id for each in client.jobs(kind="bound", label="FAR")] == [job.id]
