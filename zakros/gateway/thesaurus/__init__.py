"""The thesaurus on the web: in searches, to browse, to edit, and for member nodes."""
