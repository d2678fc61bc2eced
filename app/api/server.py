"""Run the API on uvicorn."""

import gc
import socket
from types import FrameType

import uvicorn

from app.api.factory import create_app
from worker.settings import Settings


def run_api(settings: Settings, listener: socket.socket) -> None:
    app = create_app(settings)

    class Server(uvicorn.Server):
        def handle_exit(self, sig: int, frame: FrameType | None) -> None:
            app.state.context.stopping = True
            super().handle_exit(sig, frame)

    config = uvicorn.Config(
        app,
        log_config=None,
        access_log=False,
        # The peer's address decides who needs a token, so no header may replace it.
        proxy_headers=False,
        server_header=False,
        headers=[("X-Content-Type-Options", "nosniff")],
        ws="none",
        timeout_keep_alive=75,
        timeout_graceful_shutdown=3,
    )
    # A full collection would otherwise walk every imported module while requests wait.
    gc.freeze()
    Server(config).run([listener])
