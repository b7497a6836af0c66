"""The default method: a regression trend, with nearest neighbours on its residuals."""
