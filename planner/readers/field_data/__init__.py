"""Tables of field data, for `fit`."""
