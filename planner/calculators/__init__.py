"""Pages generated from each calculator's typed inputs."""
