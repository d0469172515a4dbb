from .adaptive import Adaptive as Adaptive
from .balance import Balance as Balance
from .shadow import Bill as Bill
from .shadow import Shadow as Shadow
from .value import Value as Value
