"""The command's tables, against the programs that people write and read them with."""

import json
from pathlib import Path

import numpy as np
import pytest

POINTS = np.array([[0, 0, 1], [3, 0, 2], [3, 4, 4], [0, 4, 8]])


@pytest.fixture
def copy(command):
    """With a linear kernel on unit vectors, the sums are the weights."""
    np.save("eye.npy", np.eye(4))

    def run(table, output="u.npy", **options):
        kernel = "-kernel polynomial -power 1 -mat_fmm_polynomial_offset 0"
        done = command(f"apply {kernel} -points eye.npy -weights {table} -o {output}", **options)
        return np.load("u.npy") if output == "u.npy" and done.returncode == 0 else done.stderr

    return run


def test_what_numpy_saves(copy):
    for kind in "longdouble", ">c16":
        np.save("t.npy", np.asfortranarray(POINTS.astype(kind)))
        assert (copy("t.npy") == POINTS).all()
    fields = np.zeros(4, np.dtype([("name", "U3"), ("höhe", "u1"), ("v", ">f4", 2)], align=True))
    fields["höhe"], fields["v"] = POINTS[:, 0], POINTS[:, 1:]
    np.save("t.npy", fields)
    assert (copy("t.npy:höhe,v_0,v_1") == POINTS).all()
    np.savetxt("t.txt.gz", POINTS, header="x y z")
    copy("t.txt.gz:z,x", "u.csv.gz", ranks=3)
    assert (np.loadtxt("u.csv.gz", delimiter=",") == POINTS[:, [2, 0]]).all()


def test_hdf5_both_ways(copy, command):
    h5py = pytest.importorskip("h5py")
    with h5py.File("run.h5", "w", userblock_size=512) as file:
        file["plain"] = POINTS.astype("f4")
        file.create_dataset("a/packed", data=POINTS.astype(">i2"), chunks=(3, 2), compression="gzip")
        file["fields"] = np.array([(b"n", *row) for row in POINTS], "S1,f4,i8,u1")
        file["classes"] = ["süd", "nord", "süd", "nord"]
        file["pairs"] = np.abs(POINTS[:, 2:] - POINTS[:, 2]).astype("i4")
        file.create_dataset("unwritten", (4, 10**9), "f8")
        file.create_dataset("half", (4, 3), "f8", chunks=(2, 3))[:2] = 1
        file["plain"].attrs["unit"] = "m"
        file["link"] = h5py.ExternalLink("other.h5", "/points")
        file["latin"] = np.array([b"s\xfcd", b"nord"] * 2)
    with h5py.File("other.h5", "w") as file:
        file["points"] = POINTS.astype(float)
    assert "in other files" in copy("run.h5:/link", status=2)
    for name in "/a/packed", "/fields:f1,f2,f3":
        assert (copy(f"run.h5:{name}") == POINTS).all()
    for name in "unwritten", "half":
        assert "not all of them are in the file" in copy(f"run.h5:/{name}", status=2)
    copy("run.h5:/plain", "run.h5:/out/sums", ranks=3)
    with h5py.File("run.h5") as file:
        assert (file["out/sums"][:] == POINTS).all() and file["plain"].attrs["unit"] == "m"
    assert "both name" in command("eig -points run.h5:/plain -rank 1 -o run.h5:/plain", 2).stderr
    assert "both name" in command("fit -points run.h5:/plain -labels c -ridge 1 -o run.h5", 2).stderr
    fit = "fit -points run.h5:/plain -ridge 0.1 -o m.h5 -report r.json -labels run.h5:"
    assert "not UTF-8" in command(fit + "/latin", 2).stderr
    for labels in "/classes", "/latin -encoding cp1252":
        command(fit + labels)
        assert json.loads(Path("r.json").read_text())["classes"] == ["nord", "süd"]
    command("mds -distances run.h5:/pairs -rank 1 -o map.npy")
    np.testing.assert_allclose(np.load("map.npy")[:, 0], POINTS[:, 2] - POINTS[:, 2].mean())


def test_petsc_binary_both_ways(copy):
    PETSc = pytest.importorskip("petsc4py.PETSc")

    def save(name, thing, native=False):
        viewer = PETSc.Viewer().createBinary(name, "w")
        if native:
            viewer.pushFormat(PETSc.Viewer.Format.NATIVE)
        viewer(thing)
        viewer.destroy()

    dense = PETSc.Mat().createDense((4, 3), array=POINTS.astype(float))
    dense.assemble()
    save("dense.bin", dense)
    save("native.dat", dense, native=True)
    save("blocks.petsc", PETSc.Vec().createWithArray(POINTS.astype(float).ravel(), bsize=3))
    for name in "dense.bin", "native.dat", "blocks.petsc":
        assert (copy(name) == POINTS).all()
    copy("dense.bin", "u.petsc", ranks=2)
    loaded = PETSc.Mat().create()
    loaded.setType("dense")
    assert (loaded.load(PETSc.Viewer().createBinary("u.petsc")).getDenseArray() == POINTS).all()
    np.save("w.npy", POINTS[:, 2])
    copy("w.npy", "blocks.petsc")
    vector = PETSc.Vec().load(PETSc.Viewer().createBinary("blocks.petsc"))
    assert (vector.array == POINTS[:, 2]).all()


def test_a_row_with_a_gap_is_dropped_from_every_table(command):
    Path("t.csv").write_text("x,w,note\n0,1,\n,5,a\n2,2,b\n7,3,c\n")
    np.save("w.npy", [1, 5, 2, np.nan])
    words = "apply -kernel laplace -points t.csv:x -weights w.npy -o u.npy"
    assert "row 1 (line 3), column 'x': the cell is empty; -drop_gaps" in command(words, 2).stderr
    done = command(words + " -drop_gaps", ranks=3)
    assert done.stderr.count("left out 2 of 4 rows for gaps: 1, 3") == 1
    np.testing.assert_allclose(np.load("u.npy"), [-4, -2])
    fit = "fit -points /dev/stdin:x -labels /dev/stdin:note -ridge 1 -o m.h5 -report r.json -drop_gaps"
    command(fit, stdin=Path("t.csv").read_text())
    assert json.loads(Path("r.json").read_text())["classes"] == ["b", "c"]


def test_labels_in_a_code_page_come_back_as_utf8(command):
    Path("d.csv").write_bytes(";Омск;Тула\r\nОмск;0;2,5\r\nТула;2,5;0\r\n".encode("cp1251"))
    words = "mds -distances d.csv -rank 1 -o map.csv"
    assert "-encoding" in command(words, 2).stderr
    command(words + " -encoding cp1251")
    assert Path("map.csv").read_text("utf-8").split()[1].startswith("Омск,1.2")
