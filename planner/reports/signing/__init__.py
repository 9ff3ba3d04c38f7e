"""The parts of a recommendation that are for whoever signs it. They name no key, flag, file or solver."""
