"""Prints how many of the deliveries in a file the reference library verifies. Usage: verify.py SECRET FILE"""

import json
import sys
from pathlib import Path

from standardwebhooks import Webhook, WebhookVerificationError

webhook, verified = Webhook(sys.argv[1]), 0
for delivery in json.loads(Path(sys.argv[2]).read_text(encoding="utf-8")):
    try:
        webhook.verify(delivery["body"], delivery["headers"])
    except WebhookVerificationError:
        continue
    verified += 1
print(verified)
