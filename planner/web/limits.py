"""Stated limits of the page. The command line takes larger files."""

UPLOAD_BYTES = 16 * 2**20
"""Of one file."""
REQUEST_BYTES = 32 * 2**20
"""An upload comes in base64, with the scenario's text beside it."""
ALL_UPLOADS_BYTES = 512 * 2**20
"""From the server's start to its end."""
ZIPPED_BYTES = 128 * 2**20
ZIPPED_FILES = 2_000
"""That a dropped zip may hold."""
TEXT_CHARACTERS = 1_000_000
"""Of a scenario's own text."""
ROWS = 200
"""That a table of the page shows. A dropped table with more stays a file that the scenario names."""
NESTING = 100
VALUES = 200_000
"""That the tables take from the text, with each alias written out."""
RIVALS = 12
UNWATCHED_SECONDS = 10
"""After which a search that no page asks about is stopped."""
SECONDS_AFTER_A_STOP = 3
"""That a report may still take for its costly parts, some of which are searches of their own."""
JOBS = 24
"""Answers that are kept for their charts and downloads."""
