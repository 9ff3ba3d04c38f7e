"""The tables, sections and charts from which commands put their reports together."""
