"""The block-fading channel: its fading laws, the outage limit and the sphere bounds."""

from ldpclat.channel.fading import FADINGS, Fading, make_fading

__all__ = ["FADINGS", "Fading", "make_fading"]
