"""Stock followed along paths of demand, for what has no closed form: lost sales, expiry and the queue of orders."""
