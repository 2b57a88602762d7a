"""The closed lists of words. Each value is what the files say."""

from enum import StrEnum


class TrafficType(StrEnum):
    """Regional (NV), long-distance (FV) or freight (GV) traffic."""

    NV = "NV"
    FV = "FV"
    GV = "GV"


class Kind(StrEnum):
    """What a train carries."""

    SERVICE = "service"
    EMPTY = "empty"
    LIGHT_ENGINE = "light-engine"
    MIXED = "mixed"


class Priority(StrEnum):
    """The classes that ERegG § 52(7) puts before other trains."""

    CLOCK_FACE = "clock-face"
    NETWORK_INTEGRATED = "network-integrated"
    CROSS_BORDER = "cross-border"


class Category(StrEnum):
    """The ETCS train category of Ril 402.0211."""

    REISEZUG = "Reisezug"
    GUETERZUG = "Güterzug"


class Phase(StrEnum):
    """The phases of a timetable year, whose values sort in their order."""

    FIRST = "1"
    SECOND = "2"
    ADHOC = "adhoc"


class Status(StrEnum):
    """The outcome for a request."""

    OFFERED = "offered"
    AUCTION = "auction"
    REJECTED = "rejected"
    IMPLAUSIBLE = "implausible"
    CANCELLED = "cancelled"


class Capacity(StrEnum):
    """Which hourly caps a path counts against."""

    OWN = "own"  # its type's cap, and both totals below
    BORROWED = "borrowed"  # NV + FV + GV, and the total below
    ADHOC = "adhoc"  # NV + FV + GV + GelV
    EXTRA = "extra"  # none; it counts against a daily number of extra paths


class Applied(StrEnum):
    """An agreed change that an offer makes to its request."""

    ALTERNATIVE = "alternative"
    SOME_DAYS = "some-days"
    SHORTENED = "shortened"


class Step(StrEnum):
    """Steps outside the ranking that can decide a request. A ranking criterion goes by its own id."""

    NO_CAPACITY = "no-capacity"
    EARLIER_PHASE = "earlier-phase"
    RECEIPT = "receipt"
    FEE = "fee"
    BID = "bid"
    WAIVER = "waiver"
    TURN_ROUND = "turn-round"
