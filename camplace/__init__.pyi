from . import paper as paper
from .apps.serving.server import dashboard as dashboard
from .camera import Camera as Camera
from .camera import CameraType as CameraType
from .errors import InputError as InputError
from .errors import UnreachableError as UnreachableError
from .experiments.comparing.compare import compare as compare
from .experiments.comparing.comparison import Comparison as Comparison
from .experiments.comparing.suites import suite as suite
from .experiments.sweeps.sweep import sweep as sweep
from .methods import tuned as tuned
from .methods.judging import Answer as Answer
from .model import Model as Model
from .model import formulate as formulate
from .plan import Plan as Plan
from .readers import load_catalogue as load_catalogue
from .readers import load_plan as load_plan
from .readers import load_site as load_site
from .search.set_cover import cover as cover
from .site import Feature as Feature
from .site import Site as Site
from .solving import evaluate as evaluate
from .solving import solve as solve
from .terrain import Elevations as Elevations
from .terrain import Terrain as Terrain

__version__: str
