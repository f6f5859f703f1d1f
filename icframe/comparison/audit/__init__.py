"""Whether a paper's figures and conclusions follow from its data."""

from icframe.comparison.audit.reproduction import Reproduction, reproduce

__all__ = ["Reproduction", "reproduce"]
