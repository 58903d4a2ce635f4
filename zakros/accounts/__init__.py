"""Users, their rights and their sessions."""
