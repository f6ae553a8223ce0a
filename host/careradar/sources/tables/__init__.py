"""Point tables and chest tables, as people, loggers and spreadsheets save them."""
