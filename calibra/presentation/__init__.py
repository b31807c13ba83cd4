"""What an analysis hands to the report and the terminal: words, tables and charts, as plain data."""
