from aco_core.files.orders.options import CHOICES as CHOICES  # TEMP-ALIAS
from aco_core.files.orders.options import FIELDS as FIELDS  # TEMP-ALIAS
from aco_core.files.orders.options import ReadOptions  # TEMP-ALIAS

Reading = ReadOptions  # TEMP-ALIAS
