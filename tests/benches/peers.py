"""Times other programs on the work that the benchmarks give Ronder, and prints `name seconds` for each.

usage: peers.py isosurface FILE.nii.gz ISO     (needs `pip install vtk`)
"""

import statistics
import sys
import time


def isosurface(path: str, iso: str) -> None:
    import vtk

    reader = vtk.vtkNIFTIImageReader()
    reader.SetFileName(path)
    reader.Update()
    # VTK leaves the samples unscaled.
    level = (float(iso) - reader.GetRescaleIntercept()) / (reader.GetRescaleSlope() or 1)
    vtk.vtkSMPTools.SetBackend("STDThread")
    for name in ["vtkMarchingCubes", "vtkFlyingEdges3D"]:
        contour = getattr(vtk, name)()
        contour.SetInputData(reader.GetOutput())
        contour.ComputeNormalsOn()
        contour.ComputeScalarsOff()
        times = []
        for turn in range(15):
            contour.SetValue(0, level + 1e-3 * (turn % 2))
            start = time.perf_counter()
            contour.Update()
            times.append(time.perf_counter() - start)
        print(name, statistics.median(times))


if __name__ == "__main__":
    {"isosurface": isosurface}[sys.argv[1]](*sys.argv[2:])
