"""Each subsystem's designs and floors, joined into blocks, in one table."""
