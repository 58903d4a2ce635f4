"""CDS/ISIS databases and their exports."""
