"""The pages of deposit and review, and the files of records."""
