"""Times other programs on the work that the benchmarks give Ronder, and prints `name seconds` for each.

usage: peers.py isosurface FILE.nii.gz ISO     (needs `pip install vtk`)
       peers.py cornell FOLDER                 (needs `pip install mitsuba`)
"""

import pathlib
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


def cornell(folder: str) -> None:
    """One view of 192², with the samples that bring the mean error of 8 × 8 blocks down to 1%."""
    import mitsuba

    mitsuba.set_variant("scalar_rgb")
    view = mitsuba.ScalarTransform4f().look_at([278, 273, -800], [278, 273, 0], [0, 1, 0])
    film = {"type": "hdrfilm", "width": 192, "height": 192, "rfilter": {"type": "box"}}
    description: dict[str, object] = {
        "type": "scene",
        "integrator": {"type": "path"},
        "sensor": {"type": "perspective", "fov": 39.3, "to_world": view, "film": film},
    }
    for path in pathlib.Path(folder).glob("*.obj"):
        numbers = [float(word) for word in path.stem.split("_")]
        matt = {"type": "diffuse", "reflectance": {"type": "rgb", "value": numbers[:3]}}
        shape = {"type": "obj", "filename": str(path), "face_normals": True, "bsdf": {"type": "twosided", "front": matt}}
        if any(numbers[3:]):
            shape["emitter"] = {"type": "area", "radiance": {"type": "rgb", "value": numbers[3:]}}
        description[f"shape{len(description)}"] = shape
    scene = mitsuba.load_dict(description)

    def blocks(samples: int, seed: int) -> list[float]:
        picture = mitsuba.render(scene, spp=samples, seed=seed).numpy()
        return list(picture.reshape(24, 8, 24, 8, 3).mean(axis=(1, 3)).flatten())

    truth = blocks(1024, 0)
    floor = 0.05 * statistics.median(truth)
    for samples in [16, 24, 32, 48, 64, 96, 128, 192, 256]:
        start = time.perf_counter()
        picture = blocks(samples, 1)
        seconds = time.perf_counter() - start
        if statistics.mean(abs(got - wanted) / (wanted + floor) for got, wanted in zip(picture, truth, strict=True)) <= 0.01:
            break
    print(f"Mitsuba,{samples}spp", seconds)


if __name__ == "__main__":
    if sys.argv[1] == "cornell":
        cornell(sys.argv[2])
    else:
        isosurface(sys.argv[2], sys.argv[3])
