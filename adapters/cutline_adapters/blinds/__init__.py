"""Made-to-measure roller blinds, cut in shelves from rolls of flawed fabric."""
