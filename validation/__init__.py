"""Theorem checks, certificates, metrics, audits and the paper's experiments."""

from validation.audits.findings import Audit, AuditEntry
from validation.certificates import check_certificate
from validation.metrics import Reference, coverage, onvg
from validation.reproduction.running import reproduce
from validation.theorems.checking import check_claims
from validation.theorems.claims import Claim

__all__ = [
    "Audit",
    "AuditEntry",
    "Claim",
    "Reference",
    "check_certificate",
    "check_claims",
    "coverage",
    "onvg",
    "reproduce",
]
