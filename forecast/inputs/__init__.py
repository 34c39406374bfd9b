"""Tables, read into validated listings, surveys and records, with a note for everything assumed."""
