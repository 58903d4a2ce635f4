"""Commands that change a collection as a whole: delete, undo, rename, drop, purge and compact."""
