"""What the reader meant: the step of the search path that forgives slips, other scripts and words too many."""
