"""What a library does as a whole: loading, following sources, backup and the server's processes."""
