"""The monthly review: the plan by group and month, in units and money, and how past plans came true."""
