import re

import pytest

from planner.web import limits

PATHS = ["/", "/static/main.js", "/start", "/nothing"]


@pytest.mark.parametrize("path", PATHS)
def test_nothing_is_served_without_the_token(client, path):
    wrong = client.token[:-1]
    for each in (path, f"{path}?token=", f"{path}?token={wrong}", f"/{wrong}{path}", f"{path}?token=%C3%A9"):
        reply = client.request(each)
        assert (reply.status, client.token in reply.text) == (403, False)


def test_each_start_has_its_own_token(serve):
    first, second = serve(), serve()
    assert second.request(f"/?token={first.token}").status == 403
    assert second.request(f"/?token={second.token}").status == 200


@pytest.mark.parametrize(
    ("header", "value", "status"),
    [
        ("Host", "localhost:{port}", 200),
        ("Host", "example.test:{port}", 403),
        ("Host", "127.0.0.1.example.test:{port}", 403),
        ("Host", "127.0.0.1:1", 403),
        ("Host", "", 403),
        ("Origin", "http://127.0.0.1:{port}", 200),
        ("Origin", "http://example.test", 403),
        ("Origin", "http://127.0.0.1:1", 403),
        ("Origin", "null", 403),
    ],
)
def test_host_and_origin(client, header, value, status):
    headers = {header: value.format(port=client.port)}
    assert client.request(f"/?token={client.token}", headers=headers).status == status
    assert client.request(f"/{client.token}/open", {"kind": "file"}, headers).status == status


def test_every_reply_has_the_policy_and_no_cookie(client):
    for reply in (client.request("/"), client.send(""), client.send("nothing"), client.send("edit", b"[")):
        assert reply.headers["Content-Security-Policy"].startswith("default-src 'none'; script-src 'self';")
        assert reply.headers["X-Content-Type-Options"] == "nosniff"
        assert "Set-Cookie" not in reply.headers


def test_the_page_names_only_its_own_files(client):
    named = re.findall(r'(?:src|href)="([^"]*)"', client.send("").text)
    assert len(named) > 5
    assert {client.request(each).status for each in named} == {200}


@pytest.mark.parametrize("path", ["static/../routes.py", "static/..%2Froutes.py", "static/routes.py"])
def test_only_static_files_are_served(client, path):
    assert client.send(path).status == 404


@pytest.mark.parametrize(
    ("headers", "status"),
    [({"Content-Length": str(limits.REQUEST_BYTES + 1)}, 413), ({"Content-Length": "-1"}, 411)],
)
def test_a_length_is_checked_before_anything_is_read(client, headers, status):
    assert client.request(f"/{client.token}/upload", b"", headers).status == status


@pytest.mark.parametrize("path", ["open", "upload", "copy", "edit", "save", "download", "changes", "jobs"])
def test_a_malformed_request_is_refused_in_words(client, path):
    for body in (b"", b"[1]", b"\xff", {}, {"source": 1, "text": [], "kind": 2, "view": {}}):
        reply = client.send(path, body)
        assert (reply.status, reply.headers["Content-Type"]) == (400, "text/plain; charset=utf-8")


def test_no_file_outside_the_folder_is_read(client, draft, shop):
    outside = shop.parent.parent / "outside.csv"
    outside.write_text("name,cost,availability\nhidden,1,99%\n")
    (shop.parent / "link.csv").symlink_to(outside)
    (shop.parent / "link.yaml").symlink_to(outside)
    for name in ("../outside.csv", outside, "link.csv"):
        asked = draft | {"text": f"goal: {{target: 99%}}\nsubsystems: {name}\n"}
        for reply in (client.call("edit", asked), client.ask(asked)):
            assert "only ordinary files in the scenario's folder" in reply["faults"][0]["message"]
    for kind, name in (("neighbour", "../outside.csv"), ("neighbour", "link.yaml"), ("example", "../README.md")):
        assert client.send("open", {"kind": kind, "name": name}).status == 404
