from .walks import MAX_STEPS as MAX_STEPS
from .walks import distinct_sites as distinct_sites
from .walks import mean_distinct_sites as mean_distinct_sites
from .walks import scramble as scramble
from .walks import trapping_times as trapping_times
