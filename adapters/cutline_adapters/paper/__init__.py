"""Paper: parent rolls slit across their width into reels."""
