import http.client
import queue
import re
import signal
import socket
import subprocess
import sys
import webbrowser
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import pytest

from planner.web.server import Server


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C cannot be sent to one process there")
def test_the_first_line_is_the_address_and_ctrl_c_ends_it(scenarios):
    # A job in the background is started with Ctrl-C ignored.
    program = (
        "import signal, sys, planner.cli; signal.signal(2, signal.default_int_handler); sys.exit(planner.cli.main())"
    )
    command = [sys.executable, "-c", program, "serve", scenarios / "raft.yaml", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as server:
        try:
            port, path = re.fullmatch(
                r"http://127\.0\.0\.1:(\d+)(/\?token=[\w-]{32})\n", server.stdout.readline()
            ).groups()
            connection = http.client.HTTPConnection("127.0.0.1", int(port), timeout=30)
            connection.request("GET", path)
            assert b"<title>planner</title>" in connection.getresponse().read()
            server.send_signal(signal.SIGINT)
            out, err = server.communicate(timeout=30)
        finally:
            server.kill()
    assert (server.returncode, out, "token" in err) == (0, "", False)


def test_a_port_in_use_is_a_usage_error(run):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = run("serve", "--no-browser", "--port", taken.getsockname()[1])
    assert (done.status, done.out) == (2, "")
    assert "cannot be used" in done.err


def test_a_missing_file_is_bad_input(run, tmp_path):
    done = run("serve", tmp_path / "nothing.yaml", "--no-browser")
    assert (done.status, done.out) == (2, "")
    assert "no such file" in done.err


def test_the_browser_is_given_a_private_file_and_not_the_token(run, monkeypatch):
    given, seen = queue.Queue(), []

    def look(*_, **__):
        address = given.get(timeout=30)
        path = Path(url2pathname(urlsplit(address).path))
        seen.extend([address, path.read_text(), path.stat().st_mode & 0o077])

    monkeypatch.setattr(webbrowser, "open", given.put)
    monkeypatch.setattr(Server, "serve_forever", look)
    printed = run("serve").out.strip()
    assert printed.partition("token=")[2] not in seen[0] and printed in seen[1]
    assert seen[2] == 0 or sys.platform == "win32"
