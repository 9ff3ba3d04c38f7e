"""The keys that say how to read a table or a trace."""

from planner.readers.documents.shapes import Either, Key, ListOf, MapOf, Record, Scalar
from planner.readers.keys.scalars import DURATION, POSITIVE, TEXT
from planner.readers.keys.subsystems import SUBSYSTEM
from planner.readers.keys.units import UNIT

_TEXTS = Either(text=TEXT, items=ListOf(TEXT))
_HEADER = Record(
    {
        "column": Key(TEXT, "The column's header", required=True),
        "unit": Key(TEXT, "The unit of its bare numbers"),
    }
)
_TABLE_KEYS = {
    "file": Key(TEXT, "A CSV or xlsx file, relative to this one", required=True),
    "sheet": Key(TEXT, "The sheet of a workbook, or all"),
    "where": Key(MapOf(_TEXTS), "Keeps only the rows that have these values under these headers"),
    "columns": Key(
        MapOf(Either(text=TEXT, mapping=_HEADER, items=ListOf(TEXT))),
        "The header for each key, or none to leave it unread; for name, perhaps several",
    ),
}
_SHEET = Record({key: _TABLE_KEYS[key] for key in ("columns", "where")})
_TABLE_KEYS["sheets"] = Key(MapOf(_SHEET), "Reads every sheet, and gives some their own columns or where")
TABLE = Record(_TABLE_KEYS)
_JOINS = Either(text=TEXT, mapping=TABLE, items=ListOf(Either(text=TEXT, mapping=TABLE)))


def _table_source(row: Record) -> Record:
    defaults = Record({name: key for name, key in row.keys.items() if name != "name"}, row.hints)
    return Record(
        _TABLE_KEYS
        | {
            "join": Key(_JOINS, "Further tables, whose rows are matched by name"),
            "defaults": Key(defaults, "Values for the rows that have none"),
        }
    )


HARDWARE_TABLE = _table_source(UNIT)
SUBSYSTEM_TABLE = _table_source(SUBSYSTEM)

TRACE = Record(
    {
        "file": Key(
            TEXT, "A CSV or xlsx file or a reply of Prometheus or CloudWatch, relative to this one", required=True
        ),
        "sheet": Key(TEXT, "The sheet of a workbook"),
        "where": _TABLE_KEYS["where"],
        "column": Key(_TEXTS, "The header of the demand; or several, or all, to add them up"),
        "series": Key(Scalar(None, "add", "none"), "Whether rows that share a time are added up"),
        "factor": Key(POSITIVE, "Multiplies every row, for growth or for a change of unit"),
        "unit": Key(TEXT, "The unit of the rows once the factor is applied"),
        "step": Key(DURATION, "The time that one row covers"),
    }
)
