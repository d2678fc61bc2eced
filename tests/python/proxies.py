"""Proxies on loopback, which take every request to one server whatever host it names."""

import re
import select
import socket
import socketserver
import threading
from contextlib import contextmanager


def _relay(near, port, first=b""):
    with socket.create_connection(("127.0.0.1", port)) as far:
        far.sendall(first)
        while True:
            [source, *_], _, _ = select.select([near, far], [], [])
            if not (data := source.recv(2**16)):
                return
            (far if source is near else near).sendall(data)


def stripping(prefix):
    """One request for each connection, so that only the first line needs rewriting."""

    def forward(near, port):
        method, rest = near.recv(2**16).split(b" ", 1)
        rest = rest.replace(b"Connection: keep-alive", b"Connection: close")
        if found := re.match(prefix + b"(?=/)", rest):
            _relay(near, port, b"%s %s" % (method, rest[found.end() :]))

    return forward


http = stripping(rb"http://[^/]+")


def socks5(near, port):
    near.recv(512)
    near.sendall(b"\x05\x00")
    near.recv(512)
    near.sendall(b"\x05\x00\x00\x01" + bytes(6))
    _relay(near, port)


def replying(status):
    def refuse(near, _):
        near.recv(2**16)
        near.sendall(f"HTTP/1.1 {status}\r\nContent-Length: 0\r\n\r\n".encode())

    return refuse


@contextmanager
def proxy(behaviour, port=None):
    """Yields its address."""

    class Handler(socketserver.BaseRequestHandler):
        def handle(self):
            behaviour(self.request, port)

    class Listener(socketserver.ThreadingTCPServer):
        daemon_threads = True

    with Listener(("127.0.0.1", 0), Handler) as listener:
        threading.Thread(target=listener.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield f"127.0.0.1:{listener.server_address[1]}"
        finally:
            listener.shutdown()
