import codecs
import os
import stat

import pytest


def test_only_save_writes(client, draft, shop):
    before = shop.read_bytes()
    edited = draft | client.call(
        "edit", draft | {"edit": {"do": "type", "path": ["goal", "target"], "value": "5 nines"}}
    )
    client.ask(edited)
    assert shop.read_bytes() == before
    version = client.call("save", edited)["version"]
    assert shop.read_bytes() == before.replace(b"99.99%", b"5 nines")
    assert client.send("save", draft | {"version": version}).status == 200
    assert list(shop.parent.iterdir()) == [shop]


@pytest.mark.parametrize("theirs", ["# theirs\n", None])
def test_a_change_made_elsewhere_is_noticed_and_kept(client, draft, shop, theirs):
    shop.write_text(theirs) if theirs else shop.unlink()
    assert client.call("changes", draft | {"jobs": []})["version"] != draft["version"]
    assert client.send("save", draft).status == 409
    assert [each.read_text() for each in shop.parent.iterdir()] == ([theirs] if theirs else [])


def test_a_full_disk_leaves_the_file_whole(client, draft, shop, monkeypatch):
    def full(_descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    assert "was not saved" in client.send("save", draft | {"text": "name: x\n"}).text
    assert [each.read_text() for each in shop.parent.iterdir()] == [draft["text"]]


def test_the_link_the_mode_and_the_line_endings_stay(serve, shop):
    shop.write_bytes(codecs.BOM_UTF8 + shop.read_bytes().replace(b"\n", b"\r\n"))
    shop.chmod(0o640)
    before, link = shop.read_bytes(), shop.with_name("link.yaml")
    link.symlink_to(shop)
    client = serve(link)
    draft = client.call("open", {"kind": "file"})
    client.call("save", draft | {"text": draft["text"] + "# é\n"})
    assert shop.read_bytes() == before + "# é\r\n".encode()
    assert (link.is_symlink(), stat.S_IMODE(shop.stat().st_mode)) == (True, 0o640)


def test_nothing_but_the_opened_scenario_can_be_saved(serve, shop):
    table = shop.with_name("shop.csv")
    table.write_text("name,cost,availability\nweb,5,99%\n")
    client, before = serve(table), shop.read_bytes()
    for kind, name in (("file", ""), ("neighbour", "shop.yaml"), ("example", "raft.yaml")):
        draft = client.call("open", {"kind": kind, "name": name})
        assert draft["version"] is None
        assert client.send("save", draft | {"version": ""}).status == 400
    assert shop.read_bytes() == before
