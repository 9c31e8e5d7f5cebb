"""The pages on which a plant's team is managed."""
