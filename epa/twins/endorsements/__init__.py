"""Who endorses whom for what in a twin, and when: measured on a real table, and fitted to those counts."""
