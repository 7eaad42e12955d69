"""Plans and scenarios as files for people and other programs."""
