"""A request that is too heavy for the web server, answered by a worker while its page shows the progress."""
