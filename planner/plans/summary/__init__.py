"""What a plan's pages say about it: headline figures, alerts, reasons and charts."""
