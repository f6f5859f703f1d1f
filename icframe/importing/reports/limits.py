"""Limits on one report, set well above real use so that a wrong file fails quickly."""

BYTES = 300_000_000
PAGES = 5_000
CHARACTERS = 20_000_000
HITS = 200_000
SECONDS = 600

CURE = "Check that the file is one annual report."
