"""Submissions, file checks, review and accounts."""
