"""What the readers produce, as frozen types, and the errors that bad input raises."""
