"""Theorem checks, metrics, audits and the paper's experiments."""

from validation.audit import Audit, AuditEntry
from validation.claims import Claim
from validation.experiments import reproduce
from validation.metrics import Reference, coverage, onvg
from validation.theorems import check_claims

__all__ = ["Audit", "AuditEntry", "Claim", "Reference", "check_claims", "coverage", "onvg", "reproduce"]
