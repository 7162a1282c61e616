"""The commands swme-plot, swme-maps and so on, one in each module, and the parts that they share."""
