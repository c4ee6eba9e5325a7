"""The YAML reader and the schema. docs/config.md describes the keys."""

from ldpclat.config.grid import parse_grid
from ldpclat.config.loading import load_channel, load_config
from ldpclat.config.schema import CodeFile, Config, StopConfig

__all__ = ["CodeFile", "Config", "StopConfig", "load_channel", "load_config", "parse_grid"]
