"""Project files and tables, read into validated objects with a note for everything assumed."""
