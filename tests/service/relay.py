"""A loopback TCP relay whose connections can go silent, as they do when a machine loses power."""

import asyncio
import threading
from contextlib import contextmanager, suppress
from urllib.parse import urlsplit


class Relay:
    def __init__(self, url):
        self._port = urlsplit(url).port
        self._era = 0
        self.url = url

    def silence_open_connections(self):
        self._era += 1

    async def _listen(self):
        server = await asyncio.start_server(self._connect, "127.0.0.1", 0)
        self.url = self.url.replace(f":{self._port}/", f":{server.sockets[0].getsockname()[1]}/")
        return server

    async def _connect(self, reader, writer):
        far_reader, far_writer = await asyncio.open_connection("127.0.0.1", self._port)
        await asyncio.gather(self._pump(reader, far_writer), self._pump(far_reader, writer))

    async def _pump(self, reader, writer):
        era = self._era
        with suppress(OSError):
            while data := await reader.read(2**16):
                if era == self._era:
                    writer.write(data)
        writer.close()


@contextmanager
def relay_to(url):
    relay, listening, done = Relay(url), threading.Event(), threading.Event()

    async def run():
        server = await relay._listen()
        listening.set()
        await asyncio.to_thread(done.wait)
        server.close()

    thread = threading.Thread(target=asyncio.run, args=[run()])
    thread.start()
    listening.wait()
    try:
        yield relay
    finally:
        done.set()
        thread.join()
