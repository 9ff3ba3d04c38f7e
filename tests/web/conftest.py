import base64
import http.client
import json
import threading
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from urllib.parse import urlsplit

import pytest

from planner.web.server import serving

SHOP = """\
# Our shop.
goal:
  target: 99.99%   # agreed with sales
currency: USD

hardware:
  small: {cost: 100, availability: 99%}

subsystems:
  - name: web      # the front
    hardware: small
  - {name: db, cost: 1000, availability: 99.9%}
"""


@dataclass
class Reply:
    status: int
    headers: dict
    content: bytes

    @property
    def text(self):
        return self.content.decode()


class Client:
    """Talks to a server that the test has started, as the page does."""

    def __init__(self, server):
        self.server = server
        self.address, self.port = server.address, server.server_port
        self.token = urlsplit(server.address).query.removeprefix("token=")

    def stop(self):
        self.server.shutdown()
        self.server.server_close()

    def request(self, path, body=None, headers=None):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)
        try:
            content = body if body is None or isinstance(body, bytes) else json.dumps(body)
            connection.request("GET" if body is None else "POST", path, content, headers or {})
            reply = connection.getresponse()
            return Reply(reply.status, dict(reply.getheaders()), reply.read())
        finally:
            connection.close()

    def send(self, path, body=None):
        return self.request(f"/{self.token}/{path}", body)

    def call(self, path, body=None):
        reply = self.send(path, body)
        assert reply.status == 200, reply.text
        return json.loads(reply.content)

    def upload(self, name, content, role, draft=None):
        content = content.encode() if isinstance(content, str) else content
        return self.send(
            "upload", (draft or {}) | {"name": name, "role": role, "content": base64.b64encode(content).decode()}
        )

    def ask(self, draft, view="plan", **more):
        key = self.call("jobs", draft | {"view": view, **more})["id"]
        for _ in range(400):
            if (reply := self.call(f"jobs/{key}"))["state"] != "running":
                return reply
        pytest.fail("no answer came")


@contextmanager
def started(file=None):
    with serving(file) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield Client(server)
        finally:
            server.shutdown()


@pytest.fixture
def serve():
    with ExitStack() as stack:
        yield lambda file=None: stack.enter_context(started(file))


@pytest.fixture
def shop(tmp_path):
    """Its plan is 3 × small and 2 × db, for 2,300."""
    (folder := tmp_path / "shop").mkdir()
    (folder / "shop.yaml").write_text(SHOP, encoding="utf-8")
    return folder / "shop.yaml"


@pytest.fixture
def client(serve, shop):
    return serve(shop)


@pytest.fixture
def draft(client):
    return client.call("open", {"kind": "file"})


@pytest.fixture
def held_search(monkeypatch):
    """Makes each search wait, once it has shown a plan, until it is stopped."""
    from planner.web.jobs import Job

    show = Job.found

    def show_and_wait(job, plan):
        show(job, plan)
        job.cancel.wait(30)

    monkeypatch.setattr(Job, "found", show_and_wait)
