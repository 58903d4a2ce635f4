"""Checking uploaded files, and making attachments of them."""
