"""What depends on time: groups whose units are not independent, and the rates and curves of a design."""
