"""Running the portal: its processes, health, security headers, static files, error pages and backups."""
