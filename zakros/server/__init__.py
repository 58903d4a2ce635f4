"""What the protocols share while serving: connections, overload, and who is asking."""
