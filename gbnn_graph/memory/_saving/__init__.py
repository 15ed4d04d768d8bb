"""Saved memories: `file_format` says which arrays a file has, and `archive` and `column_json` encode them."""
