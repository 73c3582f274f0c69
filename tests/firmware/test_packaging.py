"""The library and C exports, built in the ways that users' own tools build them."""

import json
import re
import shutil
import zipfile

import arduino
import pytest
from arduino import shell
from click.testing import CliRunner
from exports import network, window_model

import mlpbp
from mlpbp.cli.library import library
from mlpbp.files import FIRMWARE

LIBRARY = FIRMWARE / "mlpbp"
DOOR = network((3, 4, 3), "relu softmax", classes=("a", "b", "c"))
READINGS = [900, 20, 500]
MAIN = """
#include "door.h"
#include "wave.h"
int main(void) {
    const float readings[] = {900, 20, 500}, row[WAVE_COLUMNS] = {0};
    if (door_begin() != MLPBP_OK || wave_begin() != MLPBP_OK || wave_add(row))
        return 9;
    return 10 + door_classify(readings);
}
"""


@pytest.fixture(scope="module")
def export(tmp_path_factory):
    """Two models in one folder, of which the second takes a signal."""
    folder = tmp_path_factory.mktemp("export") / "with space"
    mlpbp.export(DOOR, "c", folder, "q16", name="door")
    mlpbp.export(window_model(8, 2), "c", folder, "int8", name="wave")
    return folder


def doors_answer():
    return mlpbp.predict(DOOR, [READINGS], format="q16").classes[0]


def cmake(project, lines, *options):
    """Configure and build a project that has these lines, and give its folder of results."""
    head = "cmake_minimum_required(VERSION 3.13)\nproject(user C)\n"
    (project / "CMakeLists.txt").write_text(head + lines)
    assert not shell("cmake", "-S", project, "-B", project / "build", *options).stderr
    shell("cmake", "--build", project / "build")
    return project / "build"


@pytest.mark.parametrize("compiler", ["cc", "avr-gcc -mmcu=atmega2560"])
def test_an_export_links_when_every_file_under_it_is_compiled(export, tmp_path, compiler):
    """As PlatformIO and STM32CubeIDE do."""
    flags = "-std=c99", "-Wall", "-Wextra", "-Wpedantic", "-Werror"
    shell(*compiler.split(), *flags, *export.rglob("*.[cS]"), "-lm", cwd=tmp_path)
    if compiler == "cc":
        printed = shell(tmp_path / "a.out", input=str(READINGS)[1:-1]).stdout
        assert f"{doors_answer()}: " in printed


def test_cmake_has_a_target_for_each_model_and_one_library_for_all(export, tmp_path):
    (tmp_path / "main.c").write_text(MAIN)
    mlpbp.export(DOOR, "c", tmp_path / "other", "f32")
    built = cmake(
        tmp_path,
        f"""
        add_subdirectory("{export}" export)
        add_subdirectory(other)
        add_subdirectory("{LIBRARY}" library)
        add_executable(user main.c)
        target_link_libraries(user door wave model)
        """,
    )
    status = shell("sh", "-c", "./user; echo $?", cwd=built).stdout
    assert DOOR.classes[int(status) - 10] == doors_answer()


def test_cmake_builds_the_library_with_its_assembly_for_an_avr(tmp_path):
    (tmp_path / "main.c").write_text(
        "#include <mlpbp.h>\nmlpbp_layer k;\nint main(void) { mlpbp_q16_ffm(&k, k.y); }\n"
    )
    lines = f"""
        add_subdirectory("{LIBRARY}" library)
        add_executable(user main.c)
        target_link_libraries(user mlpbp)
    """
    options = ["-DCMAKE_SYSTEM_NAME=Generic", "-DCMAKE_C_COMPILER=avr-gcc"]
    options += [f"-DCMAKE_{language}_FLAGS=-mmcu=atmega2560" for language in ("C", "ASM")]
    assert " T mlpbp_q16_ffm" in shell("avr-nm", cmake(tmp_path, lines, *options) / "user").stdout


def test_each_registers_its_sources_as_a_component_of_esp_idf(export, tmp_path):
    """ESP-IDF first runs a component's file as a script, in which no target can be made."""

    def registered(folder):
        (tmp_path / "idf.cmake").write_text(f"""
            function(idf_component_register)
              cmake_parse_arguments(given "" "" "SRCS;INCLUDE_DIRS" ${{ARGN}})
              message("${{given_SRCS}}")
            endfunction()
            set(COMPONENT_DIR "{folder}")
            include("{folder}/CMakeLists.txt")
        """)
        paths = shell("cmake", "-DESP_PLATFORM=1", "-P", tmp_path / "idf.cmake").stderr
        return {folder / path for path in paths.strip().split(";")}

    assert registered(LIBRARY) == set(LIBRARY.glob("src/*.c"))
    assert registered(export) == set(export.glob("*.c")) - {export / "example.c", export / "line.c"}


def test_int8_weights_go_where_an_esp8266_keeps_them_in_flash(export, tmp_path):
    shell("cc", "-DESP8266", "-c", export / "wave.c", cwd=tmp_path)
    assert re.search(
        r"\.irom\.text\S*\s.* wave_block", shell("objdump", "-t", tmp_path / "wave.o").stdout
    )


def test_the_zip_installs_as_an_arduino_library(tmp_path):
    path = tmp_path / "mlpbp.zip"
    for _ in range(2):  # it replaces its own kind
        assert CliRunner().invoke(library, ["-o", str(path)]).exit_code == 0
    shutil.unpack_archive(path, tmp_path / "libraries")
    (installed,) = (tmp_path / "libraries").iterdir()  # the IDE wants one folder
    assert installed.name == "mlpbp"
    program = arduino.build(installed / "examples/Predict", "uno", installed.parent)
    assert program.talk(lines=4)[1].startswith("0 xor 1 = 0.99")


def test_the_zip_replaces_no_other_file(tmp_path):
    path = tmp_path / "recordings.zip"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("wave.csv", "1,2,3")
    with pytest.raises(mlpbp.InputError, match="left as it is"):
        CliRunner().invoke(library, ["-o", str(path)], catch_exceptions=False)


def test_the_library_keeps_arduinos_rules():
    """Those of arduino-lint that a file can break. Only `url` is empty, for want of an address."""
    lines = (LIBRARY / "library.properties").read_text().splitlines()
    fields = dict(line.split("=", 1) for line in lines)
    needed = "name version author maintainer sentence paragraph category architectures includes"
    assert all(fields[name] for name in needed.split()) and "url" in fields
    assert not fields["paragraph"].startswith(fields["sentence"])
    assert (LIBRARY / "src" / fields["includes"]).is_file() and (LIBRARY / "README.md").is_file()
    assert (LIBRARY / "LICENSE").read_text() == (FIRMWARE.parent / "LICENSE").read_text()
    for path in LIBRARY.rglob("*"):
        assert not path.is_symlink() and re.fullmatch(r"\w[\w.-]{0,62}", path.name)
    examples = {folder / f"{folder.name}.ino" for folder in LIBRARY.glob("examples/*")}
    assert set(LIBRARY.rglob("*.ino")) == examples
    manifest = json.loads((LIBRARY / "library.json").read_text())
    assert manifest["version"] == fields["version"] == mlpbp.__version__


@pytest.mark.parametrize(
    "sketch", sorted(LIBRARY.glob("examples/*/*.ino")), ids=lambda path: path.stem
)
def test_an_example_serves_a_board_with_native_usb(sketch):
    text = sketch.read_text()
    assert "#include <Adafruit_TinyUSB.h>" in text
    assert re.search(r"Serial\.begin\(\d+\);.*\s+while \(!Serial && millis\(\) < \d+\)", text)
