"""Where things are: the model, places on it, and its mesh."""
