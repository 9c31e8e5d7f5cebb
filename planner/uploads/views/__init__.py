"""The pages on which files are uploaded, checked and downloaded."""
