"""Stated limits on input. Each is far above real use, and is there so that a mistake is refused quickly."""

FILE_BYTES = 64 * 2**20
UNPACKED_WORKBOOK_BYTES = 256 * 2**20
NESTING = 100
DOCUMENT_VALUES = 2_000_000
"""With every YAML alias written out."""
TABLE_ROWS = 2_000_000
TABLE_COLUMNS = 2_000
TABLE_CELLS = 10_000_000
SHEET_CELLS = 2_000_000
VALUE_CHARACTERS = 400
LARGEST_EXPONENT = 30
SMALLEST_EXPONENT = -300
UNITS = 1_000_000
"""Any count of units in one shard."""
QUANTITY = 1_000_000_000
"""Shards, and counts over a whole plan."""
ZONES = 1_000
CLASS_CHOICES = 2_000_000
"""The lengths of all subsystems' `hardware` lists together, with patterns written out."""
FAULTS = 200
"""Reading stops after this many."""
NAMES_SHOWN = 5
"""In one warning."""
PHASES = 10
"""Of a bathtub."""
FACTOR = 1_000
"""A `price_factor`, and its inverse."""
RANGE_RATIO = 1_000_000
"""The high end of a guess over its low end."""
NEEDS = 100
"""The values in `need: {from, to}`."""
JOURNEYS = 500
SUPPORT_LEVELS = 20
INCIDENTS = 500_000
MANIFEST_BYTES = 24 * 2**20
"""Of all the files under `kubernetes` together."""
MANIFEST_FILES = 20_000
YEARS = 50
"""Of a schedule."""
PERIODS = 120
YEARLY_PERCENT = 1_000
"""`growth`, `price_change` and `discount_rate`."""
YEARS_OF_AGEING = 100
"""The longest `horizon` for a class with a `life` and an `age`."""
WORKERS = 1_000_000
"""Of one unit under `latency`."""
SHARE_STEPS = 1_000_000
"""A `max_share` is a whole number of at most so many parts."""
HOSTS = 10_000
"""In one zone of one pool."""
COPIES_IN_STACKS = 10_000
