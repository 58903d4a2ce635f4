"""Lists of headings in order."""
