"""A k-of-n group of like units that depend on each other through spares, take-overs and repair crews."""
