"""Fill in the fingerprints in compare/results/optima/*.csv from the public files that the rows name.

python scripts/fingerprint_optima.py [PROBLEM...]      # with TRUEGAP_DATA set
"""

import csv
import sys

from truegap.compare.results.references import OPTIMA_FOLDER
from truegap.compare.suites.inputs import find_problem, make_instance
from truegap.models.fingerprints import fingerprint

for file in sorted(OPTIMA_FOLDER.glob("*.csv")):
    if sys.argv[1:] and file.stem not in sys.argv[1:]:
        continue
    problem = find_problem(file.stem)
    rows = list(csv.DictReader(file.read_text("utf-8").splitlines()))
    for row in rows:
        options = dict(pair.split("=") for pair in row["options"].split())
        row["fingerprint"] = fingerprint(problem.name, make_instance(problem, f"data:{row['file']}", options))
    with file.open("w", encoding="utf-8", newline="") as output:
        writer = csv.DictWriter(output, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
