"""Pure mathematics, with no knowledge of files, scenarios or reports."""
