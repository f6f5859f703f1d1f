"""Which weights would put an entity first, or the proof that none can."""
