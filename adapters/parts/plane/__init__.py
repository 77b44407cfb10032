"""A crack in an uncracked plane deck."""
