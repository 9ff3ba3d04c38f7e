"""The search for plans whose units stand on hosts."""
