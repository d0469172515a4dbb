from .dice import Dice as Dice
from .dice import Flaw as Flaw
from .family import Case as Case
from .family import JobFamily as JobFamily
from .instances import write_instances as write_instances
from .runner import benchmark as benchmark
from .scoreboard import Scoreboard as Scoreboard
from .suite import Suite as Suite
