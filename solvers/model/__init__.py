"""What a table of quantities costs and which rules it must obey. Each formula stands here once."""
