"""The `Report` of each command."""
