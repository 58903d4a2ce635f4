"""Collections on other servers."""
