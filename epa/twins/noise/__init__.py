"""What statistics need for a private profile: queries with bounded sensitivity, and estimates from noise."""
