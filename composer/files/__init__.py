"""Reading and writing text and tables, however they were saved."""
