"""Plans by HiGHS, for any group without a sequenced line. `docs/optimizer.md` explains the method."""
