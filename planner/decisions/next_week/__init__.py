"""Planning again some weeks later."""
