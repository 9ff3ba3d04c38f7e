"""Results as tables, and tables as text, CSV, JSON, markdown, HTML and charts."""
