import random

import pytest

from planner.web.merging import pieces

ROWS = "- name: a\n  cost: 1\n  mttr: 4 h\n- name: b\n  cost: 1\n  mttr: 4 h\n- name: c\n  cost: 2\n"


def joined(base, mine, theirs):
    parts = [piece["joined"] for piece in pieces(base, mine, theirs)]
    return None if None in parts else "".join(parts)


@pytest.mark.parametrize(
    ("base", "mine", "theirs", "both"),
    [
        ("a: 1\nb: 1", "a: 2\nb: 1", "a: 1\nb: 2", "a: 2\nb: 2"),
        ("- {a: 1, b: 1}\n", "- {a: 2, b: 1}\n", "- {a: 1, b: 2} # why\n", "- {a: 2, b: 2} # why\n"),
        ("a: 1\n", "a: 1\nb: 1\n", "a: 2\n", "a: 2\nb: 1\n"),
        ("a: 1\n", "a: 1\nb: 1\n", "a: 1\nb: 1\n", "a: 1\nb: 1\n"),
        ("a: 1\n", "a: 1\nb: 1\n", "a: 1\nc: 1\n", None),
        ("a: 90 d\n", "a: 30 d\n", "a: 90 h\n", None),
        ("a: $1,200\n", "a: $2,200\n", "a: $1,500\n", None),
        ("a: 1\nb: 1\n", "b: 1\n", "a: 2\nb: 1\n", None),
        ("- a: 1\n- b: 1\n", "- a: 1\n- b: 1\n  c: 1\n", "- a: 1\n", None),
        ("", "a: 1\n", "", "a: 1\n"),
    ],
)
def test_changes_are_joined_only_where_they_do_not_touch(base, mine, theirs, both):
    assert joined(base, mine, theirs) == joined(base, theirs, mine) == both


def test_either_side_of_a_clash_keeps_the_lines_other_changes():
    _, clash, _ = pieces("{a: 1, b: 1, c: 1}", "{a: 2, b: 2, c: 1}", "{a: 1, b: 3, c: 3}")
    assert clash["choices"] == ["{a: 2, b: 2, c: 3}", "{a: 2, b: 3, c: 3}"]


def test_an_edit_to_a_removed_row_never_lands_in_its_like():
    without_b = ROWS.replace("- name: b\n  cost: 1\n  mttr: 4 h\n", "")
    assert joined(ROWS, without_b, ROWS.replace("4 h\n- name: c", "9 h\n- name: c")) is None


@pytest.mark.parametrize("seed", range(3))
def test_a_join_is_both_edits_applied_to_the_rows(seed):
    """Rows repeat each other's lines, which is where a diff can mistake one for another."""
    chance, clean = random.Random(seed), 0

    def edit(rows):
        name, key = chance.choice(list(rows)), chance.choice(["cost", "mttr", "max", None])
        return name, key, chance.choice([1, 2, 3])

    def text(rows, *edits):
        rows = {name: dict(row) for name, row in rows.items()}
        for name, key, value in edits:
            rows[name][key] = value
        kept = ((name, row) for name, row in rows.items() if None not in row)
        return "".join(f"- name: {name}\n" + "".join(f"  {k}: {v}\n" for k, v in row.items()) for name, row in kept)

    for _ in range(1000):
        rows = {name: {"cost": chance.choice([1, 2]), "mttr": 1} for name in "abcd"}
        base = text(rows)
        mine, theirs = ([each for each in (edit(rows), edit(rows)) if text(rows, each) != base] for _ in range(2))
        versions = base, text(rows, *mine), text(rows, *theirs)
        found = pieces(*versions)
        sides = ["".join(piece.get(side, piece["joined"]) for piece in found) for side in ("base", "mine", "theirs")]
        assert tuple(sides) == versions
        if (both := joined(*versions)) is not None:
            clean += 1
            assert both == text(rows, *mine, *theirs) == text(rows, *theirs, *mine)
    assert clean > 300
