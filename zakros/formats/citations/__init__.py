"""What citing a record takes: its kind of work, the parts of its names, CSL-JSON, and the styles of the web pages."""
