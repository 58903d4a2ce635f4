"""Changes to a MARC record: from the form of named fields, and from the editor of its own fields."""
