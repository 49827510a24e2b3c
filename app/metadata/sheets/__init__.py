"""Metadata of many files at once, from a table with a row for each."""

PATH_COLUMN = "Path"
VALUE_SEPARATOR = "|"
