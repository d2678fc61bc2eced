from tests.library.by_hand import api, api_and_bench, bench

__all__ = ["api", "api_and_bench", "bench"]
