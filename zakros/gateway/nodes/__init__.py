"""What other Zakros nodes read."""
