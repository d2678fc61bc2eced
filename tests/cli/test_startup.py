import gc
import weakref

import pytest

from app.cli.startup import importing


class Cycle:
    def __init__(self):
        self.itself = self


def test_garbage_is_collected_again_after_imports_even_if_they_fail():
    with pytest.raises(ImportError), importing():
        assert not gc.isenabled()
        raise ImportError
    assert gc.isenabled()
    later = weakref.ref(Cycle())
    gc.collect()
    assert later() is None
