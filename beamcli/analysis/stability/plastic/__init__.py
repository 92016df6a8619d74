"""Plastic hinges: where they can form, how they follow a growing load, and the shapes that they leave."""
