"""One solver-neutral integer programme, and its pulp and scipy back ends."""
