"""Whether an index's indicators hang together."""
