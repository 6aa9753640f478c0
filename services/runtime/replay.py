"""TEMP-ALIAS"""

from services.journal.replay import Replay as Replay  # TEMP-ALIAS
from services.journal.replay import exported as exported  # TEMP-ALIAS
