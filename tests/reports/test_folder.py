import errno
import hashlib
import os
from pathlib import Path

import pytest

from planner.reports.folder import RECORD, write_files
from planner.scenario.errors import InputError

NEW = {"a.csv": b"new a", "b.csv": b"new b", "c.csv": b"new c"}
EARLIER = {"a.csv": b"earlier a", "c.csv": b"earlier c", "notes.txt": b"mine"}


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def folder(tmp_path):
    for name, text in EARLIER.items():
        (tmp_path / name).write_bytes(text)
    return tmp_path


def fail_on_call(monkeypatch, method, failing_call, error):
    original, calls = getattr(Path, method), []

    def sometimes(*arguments):
        calls.append(arguments)
        if len(calls) == failing_call:
            raise error
        return original(*arguments)

    monkeypatch.setattr(Path, method, sometimes)


def test_a_report_replaces_its_own_files_and_no_others(folder):
    write_files(NEW, folder, [])
    assert contents(folder).items() >= (EARLIER | NEW).items()


def test_no_file_of_an_earlier_command_stays_beside_a_new_report(run, scenarios, tmp_path):
    used, fresh = tmp_path / "used", tmp_path / "fresh"
    run("recommend", scenarios / "raft.yaml", "--out", used)
    (used / "mine.csv").write_bytes(b"mine")
    assert "order.csv" in contents(used)
    for each in (used, fresh):
        assert run("test-plan", "--mttf", "1 year", "--out", each).status == 0
    assert contents(used) == contents(fresh) | {"mine.csv": b"mine"}


def test_what_the_user_has_edited_linked_or_reads_is_not_removed(tmp_path, caplog):
    write_files(dict.fromkeys(["edited.csv", "read.csv", "linked.csv", "deleted.csv", "stale.csv"], b"x"), tmp_path, [])
    (tmp_path / "edited.csv").write_bytes(b"y")
    (tmp_path / "deleted.csv").unlink()
    (tmp_path / "linked.csv").unlink()
    (tmp_path / "linked.csv").symlink_to(tmp_path / "edited.csv")
    for inputs in ([tmp_path / "read.csv"], []):
        write_files(NEW, tmp_path, inputs)
        assert set(contents(tmp_path)) == {*NEW, RECORD, "edited.csv", "read.csv", "linked.csv"}
    assert "edited.csv is from an earlier report" in caplog.text


@pytest.mark.parametrize("record", [b"", b"\xff", b"7", b'["a.csv"]', b'{"../outside.csv": "DIGEST"}'])
def test_a_damaged_record_removes_nothing(tmp_path, record):
    (folder := tmp_path / "report").mkdir()
    (folder / RECORD).write_bytes(record.replace(b"DIGEST", hashlib.sha256(b"x").hexdigest().encode()))
    for path in (tmp_path / "outside.csv", folder / "order.csv"):
        path.write_bytes(b"x")
    write_files(NEW, folder, [])
    assert (tmp_path / "outside.csv").exists() and (folder / "order.csv").exists()


@pytest.mark.parametrize("error", [OSError(errno.ENOSPC, "No space left on device"), KeyboardInterrupt()])
@pytest.mark.parametrize(
    ("method", "call"), [("write_bytes", 1), ("write_bytes", 3), *(("replace", n) for n in range(1, 10))]
)
def test_a_failure_at_any_step_leaves_the_earlier_report(folder, monkeypatch, method, call, error):
    write_files({"stale.csv": b"stale"}, folder, [])
    before = contents(folder)
    fail_on_call(monkeypatch, method, call, error)
    with pytest.raises(type(error)):
        write_files(NEW, folder, [])
    assert contents(folder) == before


def test_a_failure_leaves_no_new_folder(tmp_path, monkeypatch):
    fail_on_call(monkeypatch, "write_bytes", 2, OSError(errno.ENOSPC, "No space left on device"))
    with pytest.raises(OSError, match="No space"):
        write_files(NEW, tmp_path / "new" / "report", [])
    assert not list(tmp_path.iterdir())


def test_an_input_is_not_overwritten_under_any_name(folder, tmp_path_factory):
    link = tmp_path_factory.mktemp("elsewhere") / "catalogue.csv"
    link.symlink_to(folder / "c.csv")
    with pytest.raises(InputError, match="which is an input"):
        write_files(NEW, folder, [link])
    assert contents(folder) == EARLIER


def test_a_folder_in_a_files_place_is_kept(folder):
    (folder / "b.csv").mkdir()
    with pytest.raises(InputError, match="is a folder"):
        write_files(NEW, folder, [])
    assert (folder / "b.csv").is_dir()


@pytest.mark.skipif(os.name != "posix", reason="looks at POSIX modes")
def test_files_are_made_in_a_folder_with_the_usual_permissions(tmp_path, monkeypatch):
    """On Windows a file keeps the access list of the folder in which it was made."""
    (tmp_path / "usual").mkdir()
    write, modes = Path.write_bytes, set()
    monkeypatch.setattr(
        Path, "write_bytes", lambda path, data: (modes.add(path.parent.stat().st_mode), write(path, data))
    )
    write_files(NEW, tmp_path, [])
    assert modes == {(tmp_path / "usual").stat().st_mode}
