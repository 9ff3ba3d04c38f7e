import io
import sys
import threading

from planner.cli import progress


class Terminal(io.StringIO):
    def __init__(self):
        super().__init__()
        self.shown = threading.Event()

    def isatty(self):
        return True

    def write(self, text):
        if "Planning" in text:
            self.shown.set()
        return super().write(text)


def test_long_work_shows_on_a_terminal_with_names_as_text(monkeypatch):
    terminal = Terminal()
    monkeypatch.setattr(sys, "stderr", terminal)
    monkeypatch.setattr(progress, "_PATIENCE_SECONDS", 0)
    monkeypatch.setenv("TERM", "xterm")
    bar = progress.Progress("Planning")
    bar("[red]web")
    bar.advance(1, 2)
    with bar:
        assert terminal.shown.wait(30)
    assert "[red]web" in terminal.getvalue()
    assert sys.stderr is terminal


def test_quick_work_shows_nothing(monkeypatch):
    monkeypatch.setattr(sys, "stderr", Terminal())
    monkeypatch.setattr(progress, "_PATIENCE_SECONDS", 600)
    with progress.Progress("Planning"):
        pass
    assert sys.stderr.getvalue() == ""
