from .exporting import export as export
from .exporting import verify_export as verify_export
from .journal.backups import backup as backup
from .journal.backups import restore as restore
from .scanner import simulate as simulate
from .server import serve as serve
