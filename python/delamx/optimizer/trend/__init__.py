"""The default method: a regression trend, with nearest neighbours on its residuals."""

from delamx.optimizer.trend.search import TrendMethod

__all__ = ["TrendMethod"]
