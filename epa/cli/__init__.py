"""The `epa` command. It holds no logic, and imports heavy libraries only inside a command."""
