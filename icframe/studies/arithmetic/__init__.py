"""What ties two series by arithmetic alone, and versions of them in which that tie is cut."""
