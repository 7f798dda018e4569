"""The spring as a program: a design on each line in, its outputs on a line out, both as JSON."""

import json
import sys

from spring import simulate

for line in sys.stdin:
    try:
        answer = simulate(**json.loads(line))
    except ArithmeticError as error:
        answer = {"error": str(error)}
    print(json.dumps(answer), flush=True)
