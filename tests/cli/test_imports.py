import subprocess
import sys


def test_a_command_imports_only_the_slow_libraries_that_it_needs():
    steps = """
import sys
import calibra.cli.main
print(*{"numpy", "pandas"} & set(sys.modules), end="|")
import calibra.workflow.working, calibra.workflow.recording
print(*{"xarray", "f90nml"} & set(sys.modules), end="|")
calibra.simulate
print(*{"scipy.stats", "emcee", "arviz_stats", "SALib", "matplotlib"} & set(sys.modules), end="|")
"""
    assert subprocess.run([sys.executable, "-c", steps], capture_output=True, text=True).stdout == "|||"
