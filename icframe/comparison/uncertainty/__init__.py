"""How far a rank can be trusted: the multiverse and Monte Carlo draws."""
