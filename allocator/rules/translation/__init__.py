"""The translation puts the claims of a round's trains into the engine's arrays."""
