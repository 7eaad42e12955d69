"""Write a plan into a copy of the user's Synchro file."""
