"""Tables of people and their skills."""
