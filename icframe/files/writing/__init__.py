"""Tables as text, and files that are written safely."""
