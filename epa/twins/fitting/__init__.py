"""The stages that build a network to meet the targets. `build.py` calls them in order."""
