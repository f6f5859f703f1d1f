"""What the valuer `dea` and the analyses `dea-peers` and `malmquist` share."""
