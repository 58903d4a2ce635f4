"""The search forms, and the pages and files of results."""
