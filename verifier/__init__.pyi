"""The public interface. This is its one list: `__init__.py` imports each name from it on first use."""

from .arithmetic.interval import ComplexInterval as ComplexInterval
from .arithmetic.interval import Interval as Interval
from .base.errors import InputError as InputError
from .base.errors import UndecidedError as UndecidedError
from .counts.certificate import Certificate as Certificate
from .files.configuration import load as load
from .files.flux import load_flux as load_flux
from .files.flux import save_flux as save_flux
from .files.flux.flux import Flux as Flux
from .jobs.audit import Audit as Audit
from .jobs.audit import audit as audit
from .jobs.certify import certify as certify
from .jobs.check import CertificateCheck as CertificateCheck
from .jobs.check import check as check
from .jobs.moments import Moments as Moments
from .jobs.moments import moments as moments
from .jobs.paper import PaperRegression as PaperRegression
from .jobs.paper import paper as paper
from .jobs.prony import PronyFit as PronyFit
from .jobs.prony import prony as prony
from .jobs.proofs import ProofChecks as ProofChecks
from .jobs.proofs import proofs as proofs
from .jobs.recover.run import Recovery as Recovery
from .jobs.recover.run import recover as recover
from .jobs.series import Series as Series
from .jobs.series import series as series
from .jobs.simulate import simulate as simulate
from .jobs.stability.result import Stability as Stability
from .jobs.stability.run import stability as stability
from .jobs.sweep import RandomDraws as RandomDraws
from .jobs.sweep import Sweep as Sweep
from .jobs.sweep import load_sweep as load_sweep
from .jobs.sweep import sweep as sweep
from .problem.configuration import Configuration as Configuration
from .problem.source import Source as Source
from .sets.certificate import SetCertificate as SetCertificate

__version__: str
