"""Channel feedback for massive MIMO, by noncoherent trellis-coded quantization.

A channel is a complex array of (frame, [subcarrier, [rx,]] antenna), for y = h^H f. Beams are
(frame, [subband, [layer,]] antenna). The keywords are the options of the `ntcq` command.

    h = ntcq.cdl("c", frames=200)
    beams = ntcq.round_trip(h, budget=111, group=4, array="2x8x2").beams
    print(ntcq.power_share(beams, h, group=4))
"""
from ._cell import Round, precode, quality
from ._channels import cdl, estimate
from ._codec import Decoder, Encoder, Feedback, round_trip
from ._evaluate import Result, evaluate
from ._evaluation import BASELINES, baseline, power_share
from ._link import Beam, BeamReceiver, Feeder, Slot, Ticker
from ._native import library as _library
from ._options import EvaluateOptions, Options
from ._reports import Report, Reports
from ._testbed import Program, Testbed

__all__ = ["BASELINES", "Beam", "BeamReceiver", "Decoder", "Encoder", "EvaluateOptions", "Feedback",
           "Feeder", "Options", "Program", "Report", "Reports", "Result", "Round", "Slot",
           "Testbed", "Ticker", "baseline", "cdl", "estimate", "evaluate", "power_share", "precode",
           "quality", "round_trip"]
__version__: str = _library.native_version().decode()
