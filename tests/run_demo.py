"""Run ``geocorr demo``, and also pickle its result as it was before being written."""

import pickle
import sys
from pathlib import Path

import geocorr.cli

import geocorr

if __name__ == "__main__":
    assess = geocorr.assess

    def assess_and_keep(*arguments, **options):
        result = assess(*arguments, **options)
        Path("result.pickle").write_bytes(pickle.dumps(result))
        return result

    print(geocorr.__file__)
    geocorr.assess = assess_and_keep
    sys.argv = ["geocorr", "demo"]
    geocorr.cli.main()
