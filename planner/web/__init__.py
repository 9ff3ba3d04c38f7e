"""The page of `planner serve`. The browser holds the text that is being edited, and sends it with each request."""
