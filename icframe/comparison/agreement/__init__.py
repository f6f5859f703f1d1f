"""How far methods agree, and one ranking from many."""
