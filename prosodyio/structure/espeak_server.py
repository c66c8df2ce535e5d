"""Run as a script: answers each line of JSON as `espeak_process` would, until its input ends.

Starting a process takes ten times as long as making a contour, so a folder's words are all
pronounced by one. Pronunciations, unlike samples, do not depend on what was asked before.
"""

import ctypes
import json
import os
import runpy
import sys


def serve() -> None:
    """Each reply also has the `version` of eSpeak NG."""
    answer = runpy.run_path(os.path.join(os.path.dirname(__file__), "espeak_process.py"))["answer"]
    for line in sys.stdin:
        request = json.loads(line)
        reply = answer(request)
        if "failed" not in reply:
            information = ctypes.CDLL(request["library"]).espeak_Info
            information.restype = ctypes.c_char_p
            reply["version"] = information(None).decode().split()[0]
        print(json.dumps(reply), flush=True)


if __name__ == "__main__":
    serve()
