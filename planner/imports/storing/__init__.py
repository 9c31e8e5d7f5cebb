"""Works out what a reading would add or change, and then stores exactly that."""
