"""The client behind the commands that talk to a server."""

from trailmill.api import Api
from trailmill.connection import DEFAULT_SERVER, Advice, Json
from trailmill.errors import Refused, Unavailable

__all__ = ["DEFAULT_SERVER", "Client", "Json", "Refused", "Unavailable"]


class Client(Api):
    """Its errors speak of flags."""

    _advice = Advice(
        server="give --server or TRAILMILL_SERVER", token="set TRAILMILL_TOKEN or give --token"
    )
