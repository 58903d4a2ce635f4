"""A library's settings, as its TOML files give them."""
