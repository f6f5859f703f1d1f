"""Whether a method predicts an outcome."""
