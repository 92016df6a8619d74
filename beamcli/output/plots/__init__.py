"""How to draw, knowing no analysis. No display is needed, and Matplotlib's global state is left alone."""
