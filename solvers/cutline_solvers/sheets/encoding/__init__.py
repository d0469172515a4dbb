"""A job in whole grid cells, as every search sees it: sheets, docks and layouts."""
