"""Which signal coordination scheme works best on a street, and by how much."""
