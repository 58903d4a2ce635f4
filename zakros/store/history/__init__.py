"""Changes to the store's history itself: undoing, erasing, compacting, renaming and dropping."""
