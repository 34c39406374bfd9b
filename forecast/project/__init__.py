"""The project file: its sections, rules and presets."""
