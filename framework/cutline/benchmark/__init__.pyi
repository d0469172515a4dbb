from .dice import Dice as Dice
from .dice import Flaw as Flaw
from .family import Case as Case
from .family import JobFamily as JobFamily
