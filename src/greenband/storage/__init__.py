"""Files that greenband writes and reads back. Each carries a format version."""
