"""Where one entity's score comes from."""
