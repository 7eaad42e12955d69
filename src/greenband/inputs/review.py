"""The old place of `greenband.review`, which runs schemes and so lies above them."""

from greenband.review import IMBALANCE_SHARE, IMBALANCE_VPH, Balance, Review, review_scenario

__all__ = ["IMBALANCE_SHARE", "IMBALANCE_VPH", "Balance", "Review", "review_scenario"]
