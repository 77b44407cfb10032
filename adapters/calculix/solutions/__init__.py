"""A solved deck: placing its results in their steps, and naming one number among them."""
