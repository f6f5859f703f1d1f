"""What each method really measures."""
