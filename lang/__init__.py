"""Text in, values out: no threads, devices or processes."""
