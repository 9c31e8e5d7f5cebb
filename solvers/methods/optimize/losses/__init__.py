"""The engines for lost sales and shelf lives, which prove no bound. `docs/losses.md` explains them."""
