"""A finished run as a table, a verdict, a page and files."""
